/** Stack traces with only the user's frames. */
import { isAbsolute, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import StackUtils from "stack-utils";
import { partOf } from "../project/package-files.js";
import { isDependency } from "../project/sdk-files.js";

/** It shortens the paths that lie under `cwd`, and none lies under this one. */
const parser = new StackUtils({ cwd: "\0", internals: [] });
/** Enough for the kernel's frames above the deepest wait. */
const CAPTURED_FRAMES = 20;

/** Not `instanceof`: under jest, errors come from more than one realm. */
export function isError(value: unknown): value is Error {
  return Object.prototype.toString.call(value) === "[object Error]";
}

/** V8 formats an error's stack only when it is read. */
export function captureStack(message?: string): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = CAPTURED_FRAMES;
  const error = new Error(message);
  Error.stackTraceLimit = limit;
  return error;
}

/** The error's own frames: its message may hold lines that look like some. */
export function framesOf(error: Error): string[] {
  const stack = String(error.stack ?? "");
  const start = stack.indexOf(error.message);
  return stack.slice(start < 0 ? 0 : start + error.message.length).match(/^ +at .*/gm) ?? [];
}

export function userFrames(error: Error): string[] {
  return framesOf(error).filter(placeOf);
}

/** The file, line and column of the user's innermost frame. */
export function siteIn(error: Error): string | undefined {
  return framesOf(error).map(placeOf).find(Boolean);
}

function placeOf(frame: string): string | undefined {
  const { file: name = "", line, column } = parser.parseLine(frame.replace("at async ", "at ")) ?? {};
  const file = name.startsWith("file:") ? fileURLToPath(name) : normalize(name);
  // A package that awaits the run, such as the command line's parser, is none of the user's.
  const isCaller = frame.includes("at async ") && isDependency(file);
  return isAbsolute(file) && !partOf(file) && !isCaller ? `${file}:${line}:${column}` : undefined;
}
