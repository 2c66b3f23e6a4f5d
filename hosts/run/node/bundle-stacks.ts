/** Makes each stack that passes through a bundle name the user's files and lines, and nothing else, whoever reads it. */
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";

const maps = new Map<string | null | undefined, TraceMap>();

/** `filename` is what the bundle was compiled as. */
export function mapStacksOf(filename: string, map: string): void {
  maps.set(filename, new TraceMap(map));
  Error.prepareStackTrace = formatStack;
}

function formatStack(error: Error, calls: NodeJS.CallSite[]): string {
  const bundled = calls.filter((call) => maps.has(call.getFileName()));
  const frames = bundled.length > 0 ? bundled.flatMap(originalOf) : calls.map(String);
  return [Error.prototype.toString.call(error), ...frames].join("\n    at ");
}

function originalOf(call: NodeJS.CallSite): string[] {
  const [file, line, column] = [call.getFileName(), call.getLineNumber()!, call.getColumnNumber()!];
  const original = originalPositionFor(maps.get(file)!, { line, column: column - 1 });
  if (original.source === null) return [];
  const place = `${original.source}:${original.line}:${original.column + 1}`;
  return [String(call).replace(`${file}:${line}:${column}`, () => place)];
}
