/**
 * Replay tokens: "v", the version, a dot and, in base64url, a list of LEB128 numbers and two bytes of their SHA-256.
 * Every later release must read each version.
 *
 * Version 3: the count of the injections and the `INJECTION_FIELDS` of each, and then as version 2, which a run without
 * any still gets.
 *
 * Version 2: the run's length in µs, the marks of the failure's kind and of the source, the variation's `FIELDS`, and
 * then the `STALL_FIELDS` of each stall.
 *
 * Version 1: the run's length in µs, then seed, costPercent, jitterMicros, slicePhase and clockStart, the count of the
 * stalls, and the task, step and µs of each. A task's steps count from its start in each boot, and the host's from the
 * start of the run.
 */
import { createHash } from "node:crypto";
import { UserError } from "../../project/user-error.js";
import { isPossible } from "./injection.js";
import { EVERY_BOOT, NO_VARIATION, type Stall, type Variation } from "./variation.js";

export interface Replay {
  /** In ms. */
  readonly duration: number;
  /** The `markOf` the failure's kind. 0 in version 1, which does not say. */
  readonly kind: number;
  /** The `markOf` the firmware's source. 0 if it is not known, as in a test. */
  readonly source: number;
  readonly variation: Variation;
}

const VERSION = 3;
const CHECK_BYTES = 2;
const FIELDS = [
  "seed",
  "randomSeed",
  "costPercent",
  "jitterMicros",
  "slicePhase",
  "clockStart",
  "version1Chip",
  "stallLimit",
] as const;
const STALL_FIELDS = ["boot", "task", "call", "offset", "micros"] as const;
const INJECTION_FIELDS = ["kind", "chance", "amount"] as const;
/** Version 1 does not say what its stalls were cut down to, so they are taken as they are. */
const NO_STALL_LIMIT = 2 ** 42 - 1;

/** A short hash, which is never 0. */
export function markOf(text: string): number {
  return (sha256(text).readUInt32BE() >>> 11) + 1;
}

export function encodeToken({ duration, kind, source, variation }: Replay): string {
  const injected = variation.injections.flatMap((each) => INJECTION_FIELDS.map((field) => each[field]));
  const numbers = [
    ...(injected.length > 0 ? [variation.injections.length, ...injected] : []),
    Math.min(Math.round(duration * 1000), Number.MAX_SAFE_INTEGER),
    kind,
    source,
    ...FIELDS.map((field) => variation[field]),
    ...variation.stalls.flatMap((stall) => STALL_FIELDS.map((field) => stall[field])),
  ];
  const bytes: number[] = [];
  for (let rest of numbers) {
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
    bytes.push(rest);
  }
  return `v${injected.length > 0 ? 3 : 2}.${sealed(Buffer.from(bytes))}`;
}

export function decodeToken(text: string): Replay {
  const token = String(text).trim();
  const [start, version] = /^v([1-9]\d{0,5})\./.exec(token) ?? [];
  const shown = JSON.stringify(token.length > 60 ? `${token.slice(0, 60)}…` : token);
  if (!start)
    throw new UserError(`${shown} is not a replay token. Give the word after --replay in the race finder's report.`);
  if (Number(version) > VERSION) {
    throw new UserError(
      `The replay token ${shown} is of version ${version}, from a newer xs-rtos. Upgrade xs-rtos to replay it.`,
    );
  }
  const body = token.slice(start.length);
  const bytes = Buffer.from(body, "base64url").subarray(0, -CHECK_BYTES);
  const replay =
    sealed(bytes) === body && [fromVersion1, fromVersion2, fromVersion3][Number(version) - 1](readNumbers(bytes));
  if (replay && replay.variation.slicePhase < 1000) return replay;
  throw new UserError(
    `The replay token ${shown} is cut short or mistyped. Copy all of it from the race finder's report.`,
  );
}

function sha256(data: string | Uint8Array): Buffer {
  return createHash("sha256").update(data).digest();
}

function sealed(bytes: Uint8Array): string {
  return Buffer.concat([bytes, sha256(bytes).subarray(0, CHECK_BYTES)]).toString("base64url");
}

function readNumbers(bytes: Uint8Array): number[] {
  const numbers: number[] = [];
  let value = 0;
  let scale = 1;
  for (const byte of bytes) {
    value += (byte % 128) * scale;
    scale *= 128;
    if (byte >= 128) continue;
    numbers.push(value);
    [value, scale] = [0, 1];
  }
  return numbers;
}

function recordOf<Field extends string>(fields: readonly Field[], values: number[], start = 0): Record<Field, number> {
  return Object.fromEntries(fields.map((field, index) => [field, values[start + index]])) as Record<Field, number>;
}

function fromVersion3([length, ...rest]: number[]): Replay | undefined {
  const replay = fromVersion2(rest.slice(length * INJECTION_FIELDS.length));
  if (!replay) return undefined;
  const injections = Array.from({ length }, (_, index) =>
    recordOf(INJECTION_FIELDS, rest, index * INJECTION_FIELDS.length),
  );
  return injections.every(isPossible) ? { ...replay, variation: { ...replay.variation, injections } } : undefined;
}

function fromVersion2([micros, kind, source, ...rest]: number[]): Replay | undefined {
  const length = (rest.length - FIELDS.length) / STALL_FIELDS.length;
  if (length < 0 || !Number.isInteger(length)) return undefined;
  const stalls = Array.from({ length }, (_, index) =>
    recordOf(STALL_FIELDS, rest, FIELDS.length + index * STALL_FIELDS.length),
  );
  return { duration: micros / 1000, kind, source, variation: { ...recordOf(FIELDS, rest), stalls, injections: [] } };
}

function fromVersion1(numbers: number[]): Replay | undefined {
  const [micros, seed, costPercent, jitterMicros, slicePhase, clockStart, count, ...rest] = numbers;
  if (rest.length !== 3 * count) return undefined;
  // A stall is listed once for each boot in which it came, and has the last of those lengths in all of them.
  const stalls = new Map<string, Stall>();
  for (let index = 0; index < rest.length; index += 3) {
    const stall = recordOf(["task", "offset", "micros"], rest, index);
    stalls.set(`${stall.task} ${stall.offset}`, { boot: stall.task === 0 ? 1 : EVERY_BOOT, call: 0, ...stall });
  }
  const noise = { seed, costPercent, jitterMicros, slicePhase, clockStart };
  const variation = { ...NO_VARIATION, ...noise, version1Chip: 1, stallLimit: NO_STALL_LIMIT };
  return { duration: micros / 1000, kind: 0, source: 0, variation: { ...variation, stalls: [...stalls.values()] } };
}
