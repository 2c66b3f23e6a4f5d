/**
 * A boot loads the firmware's modules afresh, and cannot wait for Vitest to do so. So each is compiled as for jest,
 * into a function that can be called again, and this gives that function the imports and exports of an ES module.
 */
import ts from "typescript";
import { builtFile } from "../../project/package-files.js";

const LINKER = JSON.stringify(builtFile("hosts/tools/vitest/linker"));
const NAME = String.raw`[\p{ID_Continue}$]+`;
const EXPORTED = new RegExp(String.raw`(?<![.\w$])exports\.(${NAME}) = |defineProperty\(exports, "(${NAME})"`, "gu");
const REQUIRED = /(__exportStar\()?\brequire\(("[^"]+"|'[^']+')\)/g;

/** TypeScript would make it a `require`. */
export const keepDynamicImports: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const visit = (node: ts.Node): ts.Node =>
    node.kind === ts.SyntaxKind.ImportKeyword
      ? ts.factory.createIdentifier("import")
      : ts.visitEachChild(node, visit, context);
  return (file) => ts.visitEachChild(file, visit, context);
};

/** Every line keeps its number. */
export function asEsModule(commonJs: string, file: string): string {
  const inCode = new Set(ts.preProcessFile(commonJs, true, true).importedFiles.map(({ fileName }) => fileName));
  const required = [...commonJs.matchAll(REQUIRED)].filter(([, , quoted]) => inCode.has(quoted.slice(1, -1)));
  const specifiers = [...new Set(required.map(([, , quoted]) => quoted))];
  const exported = [...commonJs.matchAll(EXPORTED)].map(([, assigned, defined]) => assigned ?? defined);
  const names = [...new Set(exported)].filter((name) => name !== "__esModule");
  const imports = specifiers.map((quoted, i) => `${quoted}: $$import${i}`);
  const setters = names.map((name, i) => `["${name}"]: (value) => $$export${i} = value`);
  return [
    `import { link as $$link } from ${LINKER};`,
    `import * as $$self from ${JSON.stringify(file)};`,
    ...specifiers.map((quoted, i) => `import * as $$import${i} from ${quoted};`),
    ...required.flatMap(([, isStar, quoted]) => (isStar ? `export * from ${quoted};` : [])),
    ...names.map((name, i) => `var $$export${i}; export { $$export${i} as ${name} };`),
    `const { exports, require, module } = $$link($$self, { ${imports.join(", ")} }, { ${setters.join(", ")} });`,
    commonJs,
  ].join(" ");
}
