/** Turns places in a text into lines and columns, and back. Both count from 0. */

export const LINE_END = /\r\n?|[\n\u2028\u2029]/g;

export class Lines {
  private readonly starts: readonly number[];
  private readonly lineAt: Uint32Array;

  constructor(text: string) {
    this.starts = [0, ...[...text.matchAll(LINE_END)].map((end) => end.index + end[0].length)];
    this.lineAt = new Uint32Array(text.length + 1);
    this.starts.forEach((start, line) => this.lineAt.fill(line, start, this.starts[line + 1]));
  }

  placeOf(offset: number): { line: number; column: number } {
    const line = this.lineAt[offset];
    return { line, column: offset - this.starts[line] };
  }

  offsetOf(line: number, column: number): number {
    return this.starts[line] + column;
  }
}
