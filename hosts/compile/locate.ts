/** Finds where in the user's sources a place in compiled code came from. */
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type * as ES from "estree";
import type { Module } from "./module.js";
import { Lines } from "./syntax/lines.js";
import { isNamed } from "./syntax/tree.js";

/** The line and the column count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Most modules have nothing to report, so it reads nothing until it is asked. */
export class Locator {
  private codeLines: Lines | undefined;
  private sourceLines: Lines | undefined;
  private trace: TraceMap | undefined;

  constructor(
    private readonly module: Module,
    private readonly code: string,
    private readonly map: string | undefined,
  ) {}

  /** Undefined for what the compiler added. */
  placeAt(offset: number): Place | undefined {
    const { line, column } = (this.codeLines ??= new Lines(this.code)).placeOf(offset);
    if (!this.map) return { file: this.module.file, line: line + 1, column: column + 1 };
    const found = originalPositionFor((this.trace ??= new TraceMap(this.map)), { line: line + 1, column });
    return found.source === null ? undefined : { file: found.source, line: found.line, column: found.column + 1 };
  }

  placeOf(node: ES.Node): Place | undefined {
    const { format, facts } = this.module;
    const place = this.placeAt(node.start);
    // TypeScript writes these two itself as it makes CommonJS, in the place of an import or an export.
    const name = format === "cjs" && ["require", "exports"].find((each) => isNamed(node, each));
    if (!place || !name) return place;
    const offset = (this.sourceLines ??= new Lines(facts.text)).offsetOf(place.line - 1, place.column - 1);
    return facts.text.startsWith(name, offset) ? place : undefined;
  }
}
