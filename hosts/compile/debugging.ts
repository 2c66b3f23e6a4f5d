/** What a debugger needs of compiled code. */
import { url } from "node:inspector";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";

/** A debugger sets a breakpoint in one copy of a line, so with one there must be no second. */
export const isDebugged = (): boolean => url() !== undefined;

/** A debugger finds a script's source map only through this comment, and takes the sources in it for URLs. */
export function withInlineMap(code: string, map: string): string {
  const parsed: { sources: string[] } = JSON.parse(map);
  const sources = parsed.sources.map((file) => (isAbsolute(file) ? pathToFileURL(file).href : file));
  const encoded = Buffer.from(JSON.stringify({ ...parsed, sources })).toString("base64");
  return `${code}\n//# sourceMappingURL=data:application/json;charset=utf-8;base64,${encoded}\n`;
}
