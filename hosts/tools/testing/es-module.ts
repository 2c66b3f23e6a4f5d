/**
 * A boot loads the firmware's modules afresh, and cannot wait for a runner of ES modules to do so. So each is compiled
 * to CommonJS all the same, and this gives that the imports and exports of an ES module.
 */
import { builtFile } from "../../project/package-files.js";
import type { FirmwareModule } from "./firmware-module.js";

const quoted = (text: string): string => JSON.stringify(text);

/** Every line keeps its number. */
export function asEsModule({ code, required, exported, reexported }: FirmwareModule, file: string): string {
  const from = (name: string): string =>
    `from ${quoted(name)}${name.endsWith(".json") ? ' with { type: "json" }' : ""}`;
  const imports = required.map((name, i) => `${quoted(name)}: $$import${i}`);
  const setters = exported.map((name, i) => `[${quoted(name)}]: (value) => $$export${i} = value`);
  return [
    `import { link as $$link } ${from(builtFile("hosts/tools/testing/es-linker"))};`,
    `import * as $$self ${from(file)};`,
    ...required.map((name, i) => `import * as $$import${i} ${from(name)};`),
    ...reexported.map((name) => `export * ${from(name)};`),
    ...exported.map((name, i) => `var $$export${i}; export { $$export${i} as ${quoted(name)} };`),
    `const { exports, require, module } = $$link(${quoted(file)}, $$self, { ${imports} }, { ${setters} });`,
    code,
  ].join(" ");
}
