import ts = require("typescript");
import { input } from "../../../project/inputs.js";

/**
 * TypeScript finds configurations and imports through `ts.sys`. All that it asks there is an input, down to each
 * place where a missing import could appear.
 */
export function noteTypeScriptInputs(): void {
  const { fileExists, directoryExists, readFile, readDirectory } = ts.sys;
  ts.sys.fileExists = (path) => fileExists(input(path));
  ts.sys.directoryExists = (path) => directoryExists(input(path));
  ts.sys.readFile = (path, encoding) => readFile(input(path), encoding);
  ts.sys.readDirectory = (path, ...filters) => {
    // Of the files that a tsconfig.json lists, only declarations go in without being imported.
    const declarations = (): string[] => readDirectory(path, ...filters).filter((name) => name.endsWith(".d.ts"));
    return readDirectory(
      input(path, () => declarations().join()),
      ...filters,
    );
  };
}
