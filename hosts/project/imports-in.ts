import ts from "typescript";
import { readSourceText } from "./source-text.js";

export interface Import {
  readonly specifier: string;
  /** As `file:line`. */
  readonly place: string;
}

/** What a source file imports or requires, as it is written. */
export function importsIn(file: string): Import[] {
  if (file.endsWith(".json")) return [];
  const text = readSourceText(file);
  return ts.preProcessFile(text, true, true).importedFiles.map(({ fileName, pos }) => ({
    specifier: fileName,
    get place() {
      return `${file}:${text.slice(0, pos).split(/\r\n?|\n/).length}`;
    },
  }));
}
