/** Reads and rewrites the source map of one file, by offsets into the output and into the source. */
import { decodedMappings, encodedMap, type SourceMapSegment, TraceMap, traceSegment } from "@jridgewell/trace-mapping";
import type ts from "typescript";

export class MapEditor {
  private readonly map: TraceMap;
  /** An offset in the source for each that has changed in the output, or undefined for none. */
  private readonly changes = new Map<number, number | undefined>();

  constructor(
    map: string,
    private readonly output: ts.SourceFile,
    private readonly source: ts.SourceFile,
  ) {
    this.map = new TraceMap(map);
  }

  /** As the map was before any change. */
  originOf(offset: number): number | undefined {
    const { line, character } = this.output.getLineAndCharacterOfPosition(offset);
    const segment = traceSegment(this.map, line, character);
    return segment && segment.length !== 1 ? this.source.getLineStarts()[segment[2]] + segment[3] : undefined;
  }

  /** It wins over `hide`, whichever comes first. */
  pin(offset: number, origin: number | undefined): void {
    this.changes.set(offset, origin);
  }

  /** Takes one character out of the map. */
  hide(offset: number): void {
    if (!this.changes.has(offset)) this.changes.set(offset, undefined);
  }

  toString(): string {
    const starts = this.output.getLineStarts();
    const lines = starts.map((_, line) => new Map(decodedMappings(this.map)[line]?.map((each) => [each[0], each])));
    const write = (offset: number, origin: number | undefined): void => {
      const { line, character } = this.output.getLineAndCharacterOfPosition(offset);
      const from = origin === undefined ? undefined : this.source.getLineAndCharacterOfPosition(origin);
      lines[line].set(character, from ? [character, 0, from.line, from.character] : [character]);
    };
    // What follows a change keeps its place, so that stack traces do.
    for (const offset of this.changes.keys()) {
      const isInLine = /[^\r\n]/.test(this.output.text[offset + 1] ?? "\n") && !starts.includes(offset + 1);
      if (isInLine) write(offset + 1, this.originOf(offset + 1));
    }
    for (const [offset, origin] of this.changes) write(offset, origin);
    const mappings = lines.map((line) => withoutFallback(withLeads([...line.values()].sort(([a], [b]) => a - b))));
    return JSON.stringify(encodedMap(new TraceMap({ ...encodedMap(this.map), mappings })));
  }
}

/** Vite drops a gap that follows no origin, and the line's next origin would fill it. So that goes before it too. */
function withLeads(segments: SourceMapSegment[]): SourceMapSegment[] {
  return segments.flatMap((segment, index) => {
    const [column, ...origin] = segments[index - 1] ?? [0];
    const needsLead = segment.length === 1 && origin.length === 0 && column < segment[0] - 1;
    const later = needsLead && segments.slice(index).find(({ length }) => length > 1);
    return later ? [later.with(0, segment[0] - 1) as SourceMapSegment, segment] : [segment];
  });
}

/** For a place that has no origin, v8-to-istanbul takes that of its line's first column. So that one moves right. */
function withoutFallback(segments: SourceMapSegment[]): SourceMapSegment[] {
  const [first, ...rest] = segments;
  if (first?.[0] !== 0 || !rest.some(({ length }) => length === 1)) return segments;
  return rest[0][0] === 1 ? rest : [first.with(0, 1) as SourceMapSegment, ...rest];
}
