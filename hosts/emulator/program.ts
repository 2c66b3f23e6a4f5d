import { LEAST_UPPER_BOUND, originalPositionFor, type SourceMapInput, TraceMap } from "@jridgewell/trace-mapping";

export interface ProgramModule {
  /** An ES module. */
  readonly code: string;
  readonly map?: SourceMapInput;
}

export interface Program {
  /** Preloaded: evaluated before boot, with its objects in flash. */
  readonly kernel: ProgramModule;
  /** Evaluated at boot, in the heap. It may import from "./kernel.js". */
  readonly firmware: ProgramModule;
}

const CALL = /^ at (?:(.*) )?\((?:(kernel|firmware):(\d+))?\)$/gm;

/** Returns a function that rewrites XS's stack traces in a text, to name the lines of the original sources. */
export function stackMapper(program: Program): (text: string) => string {
  const maps: Partial<Record<keyof Program, TraceMap>> = {};
  const locate = (module: keyof Program, line: number): string => {
    const { map } = program[module];
    // XS knows no columns, so the line's first mapping stands for it.
    const position = { line, column: 0, bias: LEAST_UPPER_BOUND } as const;
    const original = map && line > 0 ? originalPositionFor((maps[module] ??= new TraceMap(map)), position) : undefined;
    return original?.source ? `${original.source}:${original.line}` : `${module}:${line}`;
  };
  return (text) =>
    text.replace(CALL, (_call, name: string | undefined, module: keyof Program | undefined, line: string) => {
      const place = module ? locate(module, Number(line)) : "native";
      return name ? `    at ${name} (${place})` : `    at ${place}`;
    });
}
