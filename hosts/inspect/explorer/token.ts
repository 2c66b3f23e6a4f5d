/**
 * Replay tokens: "v1." and, in base64url, a list of LEB128 numbers and two bytes of their SHA-256. The numbers are the
 * run's length in µs, then the variation's seed, costPercent, jitterMicros, slicePhase and clockStart, the count of
 * its stalls, and the task, step and µs of each. Every later release must read this version.
 */
import { createHash } from "node:crypto";
import { UserError } from "../../project/user-error.js";
import { MAX_STALLS, type Variation } from "./variation.js";

export interface Replay {
  /** In ms. */
  readonly duration: number;
  readonly variation: Variation;
}

const VERSION = 1;
const CHECK_BYTES = 2;
const HEADER_NUMBERS = 7;
/** Longer than any that `encodeToken` makes. */
const MAX_LENGTH = 4000;

export function encodeToken({ duration, variation }: Replay): string {
  const { seed, costPercent, jitterMicros, slicePhase, clockStart, stalls } = variation;
  const numbers = [Math.round(duration * 1000), seed, costPercent, jitterMicros, slicePhase, clockStart, stalls.length];
  const bytes: number[] = [];
  for (let rest of [...numbers, ...stalls.flatMap(({ task, step, micros }) => [task, step, micros])]) {
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
    bytes.push(rest);
  }
  const check = createHash("sha256").update(Buffer.from(bytes)).digest().subarray(0, CHECK_BYTES);
  return `v${VERSION}.${Buffer.from([...bytes, ...check]).toString("base64url")}`;
}

export function decodeToken(text: string): Replay {
  const token = String(text).trim();
  const [, version, body] = /^v([1-9]\d{0,5})\.(.*)$/s.exec(token.slice(0, MAX_LENGTH)) ?? [];
  const shown = JSON.stringify(token.length > 60 ? `${token.slice(0, 60)}…` : token);
  if (!version)
    throw new UserError(`${shown} is not a replay token. Give the word after --replay in the race finder's report.`);
  if (Number(version) > VERSION) {
    throw new UserError(
      `The replay token ${shown} is of version ${version}, from a newer xs-rtos. Upgrade xs-rtos to replay it.`,
    );
  }
  const replay = replayFrom(readNumbers(Buffer.from(body, "base64url").subarray(0, -CHECK_BYTES)));
  if (replay && encodeToken(replay) === token) return replay;
  throw new UserError(
    `The replay token ${shown} is cut short or mistyped. Copy all of it from the race finder's report.`,
  );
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

function replayFrom(numbers: number[]): Replay | undefined {
  const [micros, seed, costPercent, jitterMicros, slicePhase, clockStart, count] = numbers;
  if (!numbers.every(Number.isSafeInteger) || numbers.length !== HEADER_NUMBERS + 3 * count) return undefined;
  if (count > MAX_STALLS || slicePhase >= 1000) return undefined;
  const stalls = Array.from({ length: count }, (_, index) => {
    const [task, step, micros] = numbers.slice(HEADER_NUMBERS + 3 * index);
    return { task, step, micros };
  });
  return { duration: micros / 1000, variation: { seed, costPercent, jitterMicros, slicePhase, clockStart, stalls } };
}
