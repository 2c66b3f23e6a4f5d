/**
 * The examples in a Markdown page. Words after a fence's language say more about its block:
 *
 *     ts examples/a/main.ts   an excerpt of that file
 *     ts file=sensor.ts       saved under this name, so that the page's other blocks can import it
 *     ts for=500              firmware that runs for this many ms
 */
export interface Example {
  /** The line of the opening fence. */
  line: number;
  kind: "excerpt" | "firmware" | "test" | "fragment";
  code: string;
  /** An excerpt's source, or the name to save any other example under. */
  file: string;
  runFor: number;
  /** The `text` block that comes next, if it is in the same section. */
  output: string | undefined;
}

const DEFAULT_RUN_MS = 10_000;
const FENCE = /^( *)(`{3,})(\S*)(.*)\n([^]*?)^ *\2$/gm;

export function blocksIn(page: string) {
  return [...page.matchAll(FENCE)].map(({ 0: whole, 1: indent, 3: language, 4: words, 5: body, index }) => ({
    language,
    words: words.split(" ").filter(Boolean),
    setting: (name: string) => new RegExp(` ${name}=(\\S*)`).exec(words)?.[1],
    code: body.replace(new RegExp(`^${indent}`, "gm"), ""),
    start: index,
    end: index + whole.length,
  }));
}

export function examplesIn(page: string): Example[] {
  const blocks = blocksIn(page);
  return blocks.flatMap(({ language, words, setting, code, start, end }, index) => {
    const source = words.find((word) => !word.includes("="));
    if (!source && language !== "ts" && language !== "typescript") return [];
    const line = page.slice(0, start).split("\n").length;
    const next = blocks[index + 1];
    const hasOutput = next?.language === "text" && !/^#/m.test(page.slice(end, next.start));
    return {
      line,
      kind: source ? "excerpt" : kindOf(code),
      code,
      file: source ?? setting("file") ?? `line-${line}.ts`,
      runFor: Number(setting("for") ?? DEFAULT_RUN_MS),
      output: hasOutput ? next.code : undefined,
    };
  });
}

function kindOf(code: string): Example["kind"] {
  if (code.includes('"@jest/globals"')) return "test";
  return /^export default (?!\{)/m.test(code) ? "firmware" : "fragment";
}
