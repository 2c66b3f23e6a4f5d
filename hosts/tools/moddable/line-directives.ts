/**
 * Makes xsbug and a debug build's stacks show the user's own files and lines. XS takes every line of a source map
 * to be in its first file, so a bundle carries XS's `//@line` directives instead.
 */
import { isAbsolute } from "node:path";
import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { parseAst } from "rollup/parseAst";

const GENERATED = "(generated)";
/** XS reads ahead, and would give the end of one statement the next one's file. */
const PADDING = ";;";

/** The offsets at which a comment changes nothing: not inside a template's text, a string or another comment. */
function addCodeStarts(node: unknown, starts: Set<number>): void {
  if (typeof node !== "object" || node === null) return;
  const { type, start } = node as { type?: string; start: number };
  if (type === "TemplateElement") return;
  if (type && type !== "Program") starts.add(start);
  for (const child of Object.values(node)) addCodeStarts(child, starts);
}

/** A directive has no escapes, and XS keeps only the low byte of each character. */
function quotePath(path: string): string {
  const bytes = Buffer.from(path.replace(/["\p{Cc}]/gu, "_"));
  return `"${bytes.toString("latin1")}"`;
}

/** `map` is the source map of `code`, as JSON, with absolute paths. */
export function withLineDirectives(code: string, map: string): string {
  const trace = new TraceMap(map);
  const mappings = decodedMappings(trace);
  const program = parseAst(code);
  const codeStarts = new Set<number>();
  addCodeStarts(program, codeStarts);
  const statementStarts = new Set(program.body.map((node) => (node as unknown as { start: number }).start));

  const output: string[] = [];
  let file: string | undefined;
  /** The number that XS will give the next line, and the last one that came from `file`. */
  let counted = 1;
  let wanted = 1;
  let offset = 0;
  for (const [index, text] of code.split("\n").entries()) {
    const start = offset + text.length - text.trimStart().length;
    offset += text.length + 1;
    const origins = (mappings[index] ?? [])
      .filter((segment) => segment.length !== 1)
      .map(([, source, line]) => ({ path: trace.sources[source] ?? "", line: line + 1 }))
      .filter(({ path }) => isAbsolute(path));

    // A function stays in one file, even where code from another was inlined.
    const nextFile = statementStarts.has(start) ? (origins[0]?.path ?? GENERATED) : file;
    wanted = origins.find(({ path }) => path === nextFile)?.line ?? (nextFile === file ? wanted : 1);
    if (nextFile !== file) {
      output.push(PADDING, `//@line ${wanted} ${quotePath(nextFile!)}`);
      file = nextFile;
      counted = wanted;
    } else if (counted !== wanted && codeStarts.has(start)) {
      output.push(`//@line ${wanted}`);
      counted = wanted;
    }
    output.push(text);
    counted++;
  }
  return output.join("\n");
}
