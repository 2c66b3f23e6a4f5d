/** Makes a firmware's compiled module, which is CommonJS, into a function that each boot can call again. */
import remapping from "@jridgewell/remapping";
import type * as ES from "estree";
import type { CompiledModule } from "../../compile/compile-module.js";
import { CompileError } from "../../compile/diagnostics.js";
import { ABSENT } from "../../compile/globals.js";
import { print } from "../../compile/syntax/code.js";
import { Source } from "../../compile/syntax/source.js";
import { isNamed, isWritten, keyOf, parentOf } from "../../compile/syntax/tree.js";
import { MODULE_EXPORTS } from "../../link/packages/stubs.js";
import type { ModuleTraits } from "../../run/node/test-runner.js";
import { type Forwarded, forwardedIn } from "./forwarded.js";
import type { ImportTraits } from "./import-traits.js";

export const RUNNER = 'globalThis[Symbol.for("xs-rtos.test-runner")]';

export interface FirmwareModule {
  readonly code: string;
  readonly map: string | undefined;
  /** Whether it was written so. It then has no exports but its `module.exports`. */
  readonly isCommonJs: boolean;
  readonly required: readonly string[];
  readonly exported: readonly string[];
  /** The modules that it has `export *` from. */
  readonly reexported: readonly string[];
  /** Those of `exported` that are another module's. */
  readonly forwarded: readonly Forwarded[];
}

export interface Surroundings extends ImportTraits {
  readonly file: string;
  readonly isPackage: boolean;
  /** Whether it stands for a CommonJS file, whose `module.exports` it then takes. */
  readonly isCommonJsEntry: boolean;
}

/** A runner gives each module its own. */
const NOT_GLOBAL = ["require", "exports", "module", "__dirname", "__filename"];

/** As the default export, CommonJS that is marked as an ES module and has none gives itself, as it does in a bundle. */
const TAKE_EXPORTS = `;((all) => module.exports = all?.__esModule && !("default" in all)
  ? new Proxy(all, { get: (_, key) => key === "default" ? all : all[key] }) : all)(exports.${MODULE_EXPORTS});`;

/** With a target, firmware-scope.ts supplies a board's own. */
const WRITTEN_FOR_BOARDS = ["atob", "btoa", "structuredClone", "TextDecoder", "TextEncoder"];

const DEFAULT_OF = '((all) => "default" in Object(all) ? all.default : all)';

/** Every line keeps its number. */
export function firmwareModule(compiled: CompiledModule, surroundings: Surroundings): FirmwareModule {
  const { file, isPackage, isCommonJsEntry, moddableNames, defaultNames, refusals } = surroundings;
  const source = new Source(compiled.code);
  const free = (name: string): ES.Node[] => [...source.scopes.free].filter((each) => isNamed(each, name));
  const exported = [...new Set(free("exports").flatMap(exportAt))].filter((name) => name !== "__esModule");
  const specifiers = free("require").flatMap(specifierAt);

  const replacements = new Map<ES.Node, string>();
  // A runner gives Node's `net`, `http`, `url` or `dns` without asking its resolver.
  const moduleNamed = (name: string): string => (moddableNames.includes(name) ? `moddable:${name}` : name);
  const nameOf = ({ value }: ES.Literal): string => moduleNamed(String(value));
  const required = [...new Set(specifiers.map(nameOf))];
  for (const node of specifiers) if (nameOf(node) !== node.value) replacements.set(node, JSON.stringify(nameOf(node)));
  for (const node of specifiers.filter(({ value }) => defaultNames.includes(String(value))))
    replacements.set(parentOf(node), `${DEFAULT_OF}(require(${JSON.stringify(nameOf(node))}))`);
  for (const node of source.scopes.free as Set<ES.Identifier>) {
    const text = NOT_GLOBAL.includes(node.name) ? undefined : globalAsOnBoard(node);
    if (text) replacements.set(node, text);
  }
  const { code, map } = replacements.size > 0 ? replaced(source, replacements, file, compiled.map) : compiled;

  const { topLevelAwait, globals, isCommonJs } = compiled.facts;
  const plain = code.startsWith("#!") ? `//${code.slice(2)}` : code;
  const body = topLevelAwait ? loadingInMain(plain, exported, topLevelAwait) : plain;
  const refused = Object.entries(refusals).flatMap(([name, reasons]) => (required.includes(name) ? reasons : []));
  const traits: ModuleTraits = { file, isPackage, globals, checks: compiled.checks, refused };
  const alone = "body.call(exports, exports, require, module, globalThis, globalThis)";
  const load = `(body, traits) => ${RUNNER} ? ${RUNNER}.load({ ...traits, module, exports, require, body }) : ${alone}`;
  // A module's namespace lists its names in this order.
  const sorted = isCommonJs || topLevelAwait ? [] : [...exported].sort();
  const names = sorted.map((name) => `exports[${JSON.stringify(name)}] = void 0;`).join(" ");
  const start = `(${load})(function (exports, require, module, globalThis, $$scope) { "use strict"; ${names}`;
  return {
    code: `${start}${body}\n${isCommonJsEntry ? TAKE_EXPORTS : ""}}, ${JSON.stringify(traits)});`,
    map,
    isCommonJs,
    required,
    exported: topLevelAwait ? ["default"] : exported,
    reexported: specifiers.filter(isReexported).map(nameOf),
    forwarded: forwardedIn(compiled.facts.syntax)
      .filter(({ name }) => exported.includes(name))
      .map((each) => ({ ...each, specifier: moduleNamed(each.specifier) })),
  };
}

function globalAsOnBoard(node: ES.Identifier): string | undefined {
  const { name } = node;
  if (ABSENT.has(name)) return `$$scope.${name}`;
  if (WRITTEN_FOR_BOARDS.includes(name)) return isWritten(node) ? `$$scope.${name}` : `(0, $$scope.${name})`;
  // Jest's sandbox lets strict code assign to a name that nothing declares. Reading it throws.
  return isWritten(node) ? `(${name}, globalThis).${name}` : undefined;
}

function replaced(
  source: Source,
  replacements: ReadonlyMap<ES.Node, string>,
  file: string,
  map: string | undefined,
): Pick<CompiledModule, "code" | "map"> {
  const printed = print(
    source.rewrite((node) => replacements.get(node)),
    source.text,
    file,
  );
  return { code: printed.code, map: map ? remapping([printed.map, map], () => null).toString() : printed.map };
}

/** CommonJS cannot wait. So a main file that does is given a `main` that loads it, as in a bundle. */
function loadingInMain(code: string, exported: readonly string[], place: string): string {
  if (exported.some((name) => name !== "default")) {
    const problem = "In a test, only a file whose one export is main can have a top-level await";
    throw new CompileError(`${place}: error: ${problem}. Move it into a function.`);
  }
  const start =
    '"use strict"; exports.__esModule = true; exports.default = async function main() { const exports = {};';
  return `${start}${code}\nreturn exports.default?.(); };`;
}

const isString = (node: ES.Node | undefined): node is ES.Literal =>
  node?.type === "Literal" && typeof node.value === "string";

/** TypeScript writes `exports.name` or `Object.defineProperty(exports, "name", …)`. */
function exportAt(exports: ES.Node): string[] {
  const use = parentOf(exports);
  if (use.type !== "CallExpression") return keyOf(use) === undefined ? [] : [keyOf(use)!];
  const [object, key] = use.arguments;
  return object === exports && isString(key) ? [String(key.value)] : [];
}

function specifierAt(require: ES.Node): ES.Literal[] {
  const call = parentOf(require);
  return call.type === "CallExpression" && call.callee === require ? call.arguments.slice(0, 1).filter(isString) : [];
}

function isReexported(specifier: ES.Literal): boolean {
  const call = parentOf(parentOf(specifier));
  return call.type === "CallExpression" && isNamed(call.callee, "__exportStar");
}
