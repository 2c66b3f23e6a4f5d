/**
 * A boot loads the firmware's modules afresh, and cannot wait for a runner of ES modules to do so. So each is compiled
 * to CommonJS all the same, and this gives that the imports and exports of an ES module.
 */
import { builtFile } from "../../project/package-files.js";
import type { FirmwareModule } from "./firmware-module.js";

const quoted = (text: string): string => JSON.stringify(text);

const PUBLISH = `const $$all = module.exports;
  export default $$all?.__esModule && "default" in $$all ? $$all.default : $$all; $$module.exports = $$all;`;

/** Every line keeps its number. CommonJS may try to require what is not there, which an import cannot. */
export function asEsModule(module: FirmwareModule, file: string, isThere: (name: string) => boolean): string {
  const { code, isCommonJs, reexported, forwarded } = module;
  const required = isCommonJs ? module.required.filter(isThere) : module.required;
  const exported = isCommonJs ? [] : module.exported.filter((name) => !forwarded.some((each) => each.name === name));
  const from = (name: string): string =>
    `from ${quoted(name)}${name.endsWith(".json") ? ' with { type: "json" }' : ""}`;
  // These stay live, and a circle of imports finds them before this module has run. Vitest makes them in their order.
  const passOn = (specifier: string): string[] => [
    ...(reexported.includes(specifier) ? [`export * ${from(specifier)};`] : []),
    ...forwarded
      .filter((each) => each.specifier === specifier)
      .map(({ name, original }) => `export { ${quoted(original)} as ${quoted(name)} } ${from(specifier)};`),
  ];
  const imports = required.map((name, i) => `${quoted(name)}: $$import${i}`);
  const setters = exported.map((name, i) => `[${quoted(name)}]: (value) => $$export${i} = value`);
  const linked = `$$link(${quoted(file)}, $$self, { ${imports} }, { ${setters} })`;
  return [
    `import { link as $$link } ${from(builtFile("hosts/tools/testing/es-linker"))};`,
    `import * as $$self ${from(file)};`,
    ...required.flatMap((name, i) => [`import * as $$import${i} ${from(name)};`, ...passOn(name)]),
    ...exported.map((name, i) => `var $$export${i}; export { $$export${i} as ${quoted(name)} };`),
    isCommonJs
      ? `const { require, module: $$module } = ${linked}, exports = {}, module = { exports }; ${code} ${PUBLISH}`
      : `const { exports, require, module } = ${linked}; ${code}`,
  ].join(" ");
}
