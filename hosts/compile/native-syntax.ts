/** XS's own syntax for what is written in C, `class A @ "destructor"` and `f() @ "function"`, as plain JavaScript. */
import ts from "typescript";
import { builtFile } from "../project/package-files.js";
import { NATIVES_FILE } from "../project/catalogue.js";

export interface NativeMark {
  /** The C function's. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly isClass: boolean;
}

const MARK = /(\)\s*)?(@\s*(["'])(\w+)\3)/g;

/** Those that are code, and not in a comment or a string. */
export function nativeMarksIn(text: string): NativeMark[] {
  const candidates = [...text.matchAll(MARK)].map(({ 0: whole, 1: parenthesis, 2: mark, 4: name, index }) => {
    const end = index + whole.length;
    return { name, start: end - mark.length, end, isClass: parenthesis === undefined };
  });
  if (candidates.length === 0) return [];
  const parsable = replaced(text, candidates, ({ isClass, start, end }) => (isClass ? "" : "{}").padEnd(end - start));
  const file = ts.createSourceFile("native.ts", parsable, ts.ScriptTarget.Latest);
  const found = new Set<NativeMark>();
  const visit = (node: ts.Node): void => {
    if (ts.isBlock(node) || ts.isClassLike(node)) {
      const start = node.getStart(file);
      const isOwn = (mark: NativeMark): boolean =>
        ts.isBlock(node) ? mark.start === start : mark.isClass && mark.start > start && mark.end < node.members.pos;
      for (const mark of candidates.filter(isOwn)) found.add(mark);
    }
    node.forEachChild(visit);
  };
  visit(file);
  return candidates.filter((mark) => found.has(mark));
}

/** Each function calls its stand-in. Every line keeps its number. */
export function withoutNativeSyntax(text: string): string {
  const marks = nativeMarksIn(text);
  if (marks.length === 0) return text;
  const plain = replaced(text, marks, ({ name, isClass, start, end }) => {
    const lineBreaks = text.slice(start, end).replace(/[^\r\n]/g, "");
    return (isClass ? "" : `{ return $natives.${name}.apply(this, arguments); }`) + lineBreaks;
  });
  const standIns = `import * as $natives from ${JSON.stringify(builtFile(NATIVES_FILE))};`;
  return plain.replace(/^(\uFEFF?(#!.*\n)?)/, (head) => head + standIns);
}

function replaced(text: string, marks: readonly NativeMark[], replacementOf: (mark: NativeMark) => string): string {
  const pieces = marks.map((mark, index) => text.slice(marks[index - 1]?.end ?? 0, mark.start) + replacementOf(mark));
  return pieces.join("") + text.slice(marks.at(-1)!.end);
}
