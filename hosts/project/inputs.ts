/** Whatever reads a user's files, or looks for one, says so here first, so that `run --watch` knows what to watch. */
import { statSync } from "node:fs";

/** Sums up what is at a path now. */
export type Look = (path: string) => string;

let listener: ((path: string, look: Look) => void) | undefined;

/** Differs after any write or replacement of a file. Of a folder it tells only that it is one. */
function stamp(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return !stats ? "" : stats.isDirectory() ? "folder" : [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join();
  } catch {
    return "";
  }
}

/** Nothing need be at `path`: that something appears there is a change too. Returns `path`. */
export function input(path: string, look: Look = stamp): string {
  listener?.(path, look);
  return path;
}

export function listenForInputs(next: typeof listener): void {
  listener = next;
}
