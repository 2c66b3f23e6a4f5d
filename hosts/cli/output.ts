/** Standard output carries the firmware's log lines and nothing else. */
export function printLog(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function printNote(text: string): void {
  process.stderr.write(`${text}\n`);
}
