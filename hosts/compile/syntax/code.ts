/** Output made of new text and copies of the source. Unlike edits in place, it can hold one range twice. */
import { GenMapping, maybeAddSegment, toEncodedMap } from "@jridgewell/gen-mapping";
import { LINE_END, Lines } from "./lines.js";

/** A copy of the source, or with `text`, something that stands for the source at `start`. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly text?: string;
}

export type Code = string | Piece | readonly Code[];

export interface Printed {
  readonly code: string;
  /** A source map, as JSON. */
  readonly map: string;
}

const TOKEN = /[\w$]+|\s+|[^]/g;

export function js(texts: TemplateStringsArray, ...values: Code[]): Code {
  return texts.map((text, i) => [text, values[i] ?? ""]);
}

export function commas(items: readonly Code[]): Code {
  return items.map((item, i) => (i === 0 ? item : [", ", item]));
}

/** New text that stack traces show at `start`. */
export function at({ start }: { start: number }, text: string): Code {
  return { start, end: start, text };
}

export function textOf(output: Code, source: string): string {
  if (typeof output === "string") return output;
  if ("start" in output) return output.text ?? source.slice(output.start, output.end);
  let text = "";
  for (const part of output) text += textOf(part, source);
  return text;
}

export function print(output: Code, source: string, file: string): Printed {
  const lines = new Lines(source);
  const map = new GenMapping();
  let code = "";
  let line = 0;
  let lineStart = 0;

  function write(text: string, origin?: number): void {
    if (origin !== undefined) {
      const from = lines.placeOf(origin);
      maybeAddSegment(map, line, code.length - lineStart, file, from.line, from.column);
    }
    for (const end of text.matchAll(LINE_END)) {
      line++;
      lineStart = code.length + end.index + end[0].length;
    }
    code += text;
  }

  function writeAll(part: Code): void {
    if (typeof part === "string") write(part);
    else if (!("start" in part)) part.forEach(writeAll);
    else if (part.text !== undefined) write(part.text, part.start);
    else
      for (const token of source.slice(part.start, part.end).matchAll(TOKEN)) write(token[0], part.start + token.index);
  }

  writeAll(output);
  return { code, map: JSON.stringify(toEncodedMap(map)) };
}
