/**
 * Makes xsbug and a debug build's stacks show the user's own files and lines. XS takes every line of a source map
 * to be in its first file, so a bundle carries XS's `//@line` directives instead.
 */
import { isAbsolute } from "node:path";
import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { nodesIn, parse } from "../../compile/syntax/tree.js";

const GENERATED = "(generated)";
/** XS reads ahead, and would give the end of one statement the next one's file. */
const PADDING = ";;";

/** A directive has no escapes, and XS keeps only the low byte of each character. */
function quotePath(path: string): string {
  const bytes = Buffer.from(path.replace(/["\p{Cc}]/gu, "_"));
  return `"${bytes.toString("latin1")}"`;
}

/** `map` is the source map of `code`, as JSON, with absolute paths. */
export function withLineDirectives(code: string, map: string): string {
  const trace = new TraceMap(map);
  const mappings = decodedMappings(trace);
  const program = parse(code);
  // A comment changes nothing at these offsets: they are not inside a template's text, a string or another comment.
  const codeStarts = new Set(program.body.flatMap((statement) => nodesIn(statement)).map(({ start }) => start));
  const statementStarts = new Set(program.body.map(({ start }) => start));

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
