/** The values of `mc/config` that stay out of git. No message here quotes one, or any part of their file. */
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { escape } from "node:querystring";
import { input } from "./inputs.js";
import { findNearest, isObject, type Manifest } from "./manifest-file.js";
import { readSourceText } from "./source-text.js";
import { UserError } from "./user-error.js";

export const SECRETS = "secrets.json";
/** It is committed. It names the secrets that a board needs, with values that serve a simulation. */
export const EXAMPLE_SECRETS = "secrets.example.json";

export interface SecretsFile {
  readonly file: string;
  /** Undefined if the file is not there. */
  readonly values?: Manifest;
}

export interface Secrets {
  readonly real: SecretsFile;
  readonly example: SecretsFile;
}

export const isSecretsFile = (file: string): boolean => basename(file) === SECRETS;

export function secretsNamedError(by: string): UserError {
  return new UserError(
    `${by} would put a copy of ${SECRETS} into the build. Take its values from "mc/config" instead.`,
  );
}

/** Where the secrets are, or would be: beside `home`, or above it in the same package. */
export function secretsFolder(home: string): string {
  return dirname(findNearest(home, [SECRETS, EXAMPLE_SECRETS]) ?? home);
}

/** `home` is the project's manifest, or the firmware if it has none. */
export function secretsOf(home: string): Secrets {
  const folder = secretsFolder(home);
  const real = read(join(folder, SECRETS));
  hideValues(real.values);
  return { real, example: read(join(folder, EXAMPLE_SECRETS)) };
}

function textOf(file: string): string {
  try {
    return readSourceText(file);
  } catch (error) {
    // After its first line, the message may show the line at fault.
    throw error instanceof UserError ? new UserError(error.message.split("\n")[0]) : error;
  }
}

function read(file: string): SecretsFile {
  if (!existsSync(input(file))) return { file };
  const text = textOf(file);
  const form = 'Write one JSON object, such as { "key": "text" }, in straight double quotes and with no comments.';
  let values: unknown;
  try {
    values = JSON.parse(text);
  } catch (error) {
    // The engine's other messages quote the text.
    const [, reason, position] = /^([^"]*) at position (\d+)/.exec((error as Error).message) ?? [];
    const where = reason ? `${file}:${text.slice(0, Number(position)).split(/\r\n?|\n/).length}` : file;
    throw new UserError(`${where}: this is not valid JSON. ${reason ? `${reason}. ` : ""}${form}`);
  }
  if (isObject(values)) return { file, values };
  throw new UserError(`${file} does not hold names with values. ${form}`);
}

/** A shorter text may well be a word that a message has for another reason. */
const MIN_UNMISTAKABLE_LENGTH = 8;

/** What to show for each spelling of each secret that this process has read. */
const hidden = new Map<string, string>();

function hide(value: unknown, name: string): void {
  if (typeof value === "object" && value !== null) for (const each of Object.values(value)) hide(each, name);
  if (typeof value !== "string" || value === "") return;
  const contexts =
    value.length < MIN_UNMISTAKABLE_LENGTH
      ? [
          ['"', '"'],
          ["=", ""],
          ["Bearer ", ""],
        ]
      : [["", ""]];
  for (const spelling of [value, JSON.stringify(value).slice(1, -1), escape(value)])
    for (const [before, after] of contexts) hidden.set(before + spelling + after, `${before}[secret ${name}]${after}`);
}

/** A test's sandbox is told of those that were read outside it. */
export function hideValues(secrets: Manifest = {}): void {
  for (const [name, value] of Object.entries(secrets)) hide(value, name);
}

/** For text that is about to go into a message or a trace, where a firmware may have put a secret. */
export function hideSecrets(text: string): string {
  const found = [...hidden].filter(([spelling]) => text.includes(spelling)).sort(([a], [b]) => b.length - a.length);
  return found.reduce((rest, [spelling, shown]) => rest.split(spelling).join(shown), text);
}
