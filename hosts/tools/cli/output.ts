const ERASE_LINE = "\r\x1b[K";

let isStatusShown = false;

const canErase = (): boolean => process.stderr.isTTY && process.env.TERM !== "dumb";

/** Standard output carries the firmware's log lines and nothing else. */
export function printLog(line: string): void {
  clearStatus();
  process.stdout.write(`${line}\n`);
}

export function printNote(text: string): void {
  clearStatus();
  process.stderr.write(`${text}\n`);
}

/** On a terminal, a line that the next output replaces. In a file or a pipe, a note like any other. */
export function printStatus(text: string): void {
  if (!canErase()) return printNote(text);
  // A line that wraps could not be erased.
  process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || Infinity) - 1));
  isStatusShown = true;
}

export function clearStatus(): void {
  if (isStatusShown) eraseLine();
}

/** Whichever process wrote it. */
export function eraseLine(): void {
  if (canErase()) process.stderr.write(ERASE_LINE);
  isStatusShown = false;
}
