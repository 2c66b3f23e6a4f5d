import { createRequire } from "node:module";
import type * as LogUpdate from "log-update";
import { hideSecrets } from "../../project/secrets.js";

// Node queues without limit what a pipe cannot take yet, and a firmware can log for ever within one call. So a write
// waits for its reader, as one to a file or a terminal does. Node has no public way to ask for that.
for (const stream of [process.stdout, process.stderr])
  (stream as { _handle?: { setBlocking?(blocks: boolean): void } })._handle?.setBlocking?.(true);

/** Loaded by the first status, which most commands end too soon to show. */
let status: ReturnType<typeof LogUpdate.createLogUpdate> | undefined;
let isStatusShown = false;

/** Standard output carries the firmware's log lines and nothing else. */
export function printLog(line: string): void {
  clearStatus();
  process.stdout.write(`${line}\n`);
}

export function printNote(text: string): void {
  clearStatus();
  process.stderr.write(`${hideSecrets(text)}\n`);
}

/** On a terminal, a line that the next output replaces. In a file or a pipe, a note like any other. */
export function printStatus(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return printNote(text);
  const { createLogUpdate }: typeof LogUpdate = createRequire(import.meta.url)("log-update");
  // A run that is killed must not leave the cursor hidden.
  status ??= createLogUpdate(process.stderr, { showCursor: true });
  status(text);
  isStatusShown = true;
}

export function clearStatus(): void {
  if (isStatusShown) status!.clear();
  isStatusShown = false;
}
