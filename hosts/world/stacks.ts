/** Stack traces with only the user's frames. */
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { partOf } from "../project/package-files.js";

/** Rewrites the frames of a bundled firmware to its sources. */
export type StackMapper = (stack: string) => string;

const FRAME = /^ +at (?:async )?(?:.*? \()?(.*?)(:\d+:\d+)\)?$/;
/** Enough for the kernel's frames above the deepest wait. */
const CAPTURED_FRAMES = 20;

/** Not `instanceof`: under jest, errors come from more than one realm. */
export function isError(value: unknown): value is Error {
  return Object.prototype.toString.call(value) === "[object Error]";
}

/** V8 formats an error's stack only when it is read. */
export function captureStack(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = CAPTURED_FRAMES;
  const error = new Error();
  Error.stackTraceLimit = limit;
  return error;
}

/** The error's own frames: its message may hold lines that look like some. */
export function framesOf(error: Error): string[] {
  const stack = String(error.stack ?? "");
  const start = stack.indexOf(error.message);
  return stack.slice(start < 0 ? 0 : start + error.message.length).match(/^ +at .*/gm) ?? [];
}

export function userFrames(error: Error, map?: StackMapper): string[] {
  const frames = framesOf(error);
  return (map ? map(frames.join("\n")).split("\n") : frames).filter((frame) => placeOf(frame));
}

/** The file, line and column of the user's innermost frame. */
export function siteIn(error: Error, map?: StackMapper): string | undefined {
  return userFrames(error, map).map(placeOf)[0];
}

function placeOf(frame: string): string | undefined {
  const [, name = "", position] = FRAME.exec(frame) ?? [];
  const file = name.startsWith("file:") ? fileURLToPath(name) : name;
  return isAbsolute(file) && !partOf(file) ? file + position : undefined;
}
