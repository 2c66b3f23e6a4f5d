import { closeSync, lstatSync, openSync, rmSync, writeFileSync } from "node:fs";
import { extname } from "node:path";
import { UserError } from "../../project/user-error.js";
import { toChromeTrace } from "./chrome-trace.js";
import { toPage } from "./page.js";
import type { Trace } from "./trace.js";

const WRITERS: Readonly<Record<string, (trace: Trace) => string>> = { ".json": toChromeTrace, ".html": toPage };

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "its folder does not exist. Create the folder, or choose another",
  ENOTDIR: "part of its path is not a folder. Choose another path",
  EISDIR: "it is a folder. Give the name of a file",
  EACCES: "permission was denied. Choose another path",
};

/** Throws what `writeTrace` would, and changes nothing. */
export function checkTracePath(path: string): void {
  writerFor(path);
  explainFailure(path, () => {
    const existed = lstatSync(path, { throwIfNoEntry: false });
    closeSync(openSync(path, "a"));
    if (!existed) rmSync(path);
  });
}

export function writeTrace(path: string, trace: Trace): void {
  const text = writerFor(path)(trace);
  explainFailure(path, () => writeFileSync(path, text));
}

function writerFor(path: string): (trace: Trace) => string {
  const writer = typeof path === "string" && WRITERS[extname(path).toLowerCase()];
  if (writer) return writer;
  throw new UserError(`Cannot write a trace to "${path}": end its name in .html for a page, or in .json for Perfetto.`);
}

function explainFailure(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new UserError(`Cannot write a trace to "${path}": ${REASONS[code] ?? message}.`);
  }
}
