/**
 * The kernel's own build step for XS, so that its source can be written for people. It runs on the bundle, where a
 * helper can be inlined into another module and unused features have gone. Every line keeps its number, so the
 * source map still holds: XS reports no columns.
 */
import type { Node } from "estree";
import { isAbsolute } from "node:path";
import type { Plugin } from "rollup";
import { partOf } from "../../project/package-files.js";
import { rewriteConditions } from "./conditions.js";
import { Helper, inlineCalls, type Module } from "./inlining.js";
import { Scopes } from "./scopes.js";
import { hoistStrings } from "./strings.js";
import { childrenOf, Source } from "./syntax.js";

const MARKED = /@inline\b(?:(?!\*\/)[^])*\*\/\s*function ([\w$]+)/g;
const CALLED = /[\w$]+(?=\()/g;

export function optimizerPlugin(): Plugin {
  return {
    name: "xs-rtos-optimizer",
    renderChunk(code, { modules }) {
      const own = Object.entries(modules).flatMap(([id, each]) => (isAbsolute(id) && partOf(id) && each.code) || []);
      return own.length > 0 ? { code: optimize(code, own.join("\n")), map: null } : null;
    },
  };
}

/** Changes only the functions and classes of `code` that are also in `own`, and so none of the user's. */
export function optimize(code: string, own = code): string {
  const source = new Source(code);
  const marked = new Set([...own.matchAll(MARKED)].map(([, name]) => name));
  const declarations = new Map<string, Node>();
  for (const node of childrenOf(source.root)) {
    if (nameOf(node) && own.includes(source.textOf(node))) declarations.set(nameOf(node), node);
  }

  let nameCount = 0;
  const helpers = new Map<string, Helper | undefined>();
  const module: Module = {
    assigned: new Scopes(source.root).assignedFree,
    newName: () => `$$${nameCount++}`,
    helperNamed(name) {
      if (!marked.has(name)) return undefined;
      if (!helpers.has(name)) {
        helpers.set(name, undefined);
        helpers.set(name, new Helper(settle(source.textOf(declarations.get(name)!))));
      }
      if (!helpers.get(name)) throw new Error(`${name}() cannot be @inline, because it leads back to itself.`);
      return helpers.get(name);
    },
  };

  /** Each rewrite can make work for the other. */
  function settle(text: string): string {
    let rewritten = text;
    if (/&&|\|\||\(!/.test(rewritten)) rewritten = rewriteConditions(new Source(rewritten), module.newName);
    if (rewritten.match(CALLED)?.some((name) => marked.has(name)))
      rewritten = inlineCalls(new Source(rewritten), module);
    return rewritten === text ? text : settle(rewritten);
  }

  const texts = new Map([...declarations.values()].map((node) => [node, settle(source.textOf(node))]));
  const rewritten = source.print((node) =>
    node === source.root ? undefined : (texts.get(node) ?? source.textOf(node)),
  );
  return finish(new Source(rewritten), (name) => declarations.has(name), marked, module.newName);
}

function nameOf(node: Node): string {
  return node.type === "FunctionDeclaration" || node.type === "ClassDeclaration" ? node.id!.name : "";
}

/** Drops the helpers that only their own declarations mention, and hoists the strings of the rest. */
function finish(source: Source, isOwn: (name: string) => boolean, helpers: Set<string>, newName: () => string): string {
  const mentions = new Scopes(source.root).free.map(({ name }) => name).filter((name) => helpers.has(name));
  const isUnused = (name: string): boolean =>
    helpers.has(name) && mentions.indexOf(name) === mentions.lastIndexOf(name);
  const own = childrenOf(source.root).filter((node) => isOwn(nameOf(node)) && !isUnused(nameOf(node)));
  const { names, declarations } = hoistStrings(own, newName);
  const code = source.print((node) => {
    if (node === source.root) return undefined;
    if (own.includes(node)) return source.print((each) => names.get(each), node);
    return isUnused(nameOf(node)) ? "" : source.textOf(node);
  });
  return declarations + code;
}
