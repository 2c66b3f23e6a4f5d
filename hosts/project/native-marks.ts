/** XS's own syntax for what is written in C: `class A @ "destructor"` and `f() @ "function"`. */
import type TS from "typescript";
import { loadTypeScript, ts } from "./typescript.js";

export interface NativeMark {
  /** The C function's. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly isClass: boolean;
}

/** No parser knows the syntax, so this proposes places, and the parser says which of them are code. */
const CANDIDATE = /(\)\s*)?(@\s*(["'])(\w+)\3)/g;

export function nativeMarksIn(text: string): NativeMark[] {
  const candidates = [...text.matchAll(CANDIDATE)].map(({ 0: whole, 1: parenthesis, 2: mark, 4: name, index }) => {
    const end = index + whole.length;
    return { name, start: end - mark.length, end, isClass: parenthesis === undefined };
  });
  if (candidates.length === 0) return [];
  loadTypeScript();
  const file = ts.createSourceFile("native.ts", withMarksBlanked(text, candidates), ts.ScriptTarget.Latest);
  const startingAt = new Map(candidates.map((mark) => [mark.start, mark]));
  const found = new Set<NativeMark | undefined>();
  const visit = (node: TS.Node): void => {
    if (ts.isBlock(node)) found.add(startingAt.get(node.getStart(file)));
    if (ts.isClassLike(node)) {
      const start = node.getStart(file);
      found.add(candidates.find((mark) => mark.isClass && mark.start > start && mark.end < node.members.pos));
    }
    node.forEachChild(visit);
  };
  visit(file);
  return candidates.filter((mark) => found.has(mark));
}

/** JavaScript in which everything else is where it was. */
export function withMarksBlanked(text: string, marks: readonly NativeMark[]): string {
  return withMarksReplaced(text, marks, ({ isClass }, blanks) => (isClass ? blanks : `{${blanks.slice(1, -1)}}`));
}

/** `blanks` is the mark, with a space for all but its line breaks. */
export function withMarksReplaced(
  text: string,
  marks: readonly NativeMark[],
  replacementOf: (mark: NativeMark, blanks: string) => string,
): string {
  const pieces = marks.map((mark, index) => {
    const blanks = text.slice(mark.start, mark.end).replace(/[^\r\n]/g, " ");
    return text.slice(marks[index - 1]?.end ?? 0, mark.start) + replacementOf(mark, blanks);
  });
  return pieces.join("") + text.slice(marks.at(-1)?.end ?? 0);
}
