/**
 * Makes JavaScript that was written for Node work on XS: it brings in the globals that a module names, and mends the
 * writes that frozen prototypes would refuse. What cannot be mended is for xs-checks.ts.
 */
import { isAbsolute } from "node:path";
import type * as ES from "estree";
import MagicString from "magic-string";
import type { Plugin, RollupError } from "rollup";
import { parseAst } from "rollup/parseAst";
import { partOf } from "../project/package-files.js";
import { isDependency } from "../project/sdk-files.js";
import { ABSENT, BUILT_INS, installerOf, portFile, STACK_SETTINGS, SUPPLIED } from "../compile/globals.js";
import { readSourceText } from "../project/source-text.js";
import { isFunction, keyOf, type Place, rangeOf, visit } from "../compile/syntax-tree.js";

/** The start of the ids of the modules that this plugin adds. They belong with the kernel, in flash. */
export const INSTALLER = "\0install:";

const ERROR_KEYS = ["name", "message", "stack"];
const OBJECT_KEYS = Object.getOwnPropertyNames(Object.prototype).filter((key) => !key.startsWith("__"));
const JSON_MEND = "allowJsonOfPreloaded";
const OVERRIDES = ["allowErrorOverrides", "allowObjectOverrides"];

/** Every name under which something can inherit a built-in's property. */
const INHERITED = new Set(
  [...BUILT_INS.map((name) => Reflect.get(globalThis, name)), Object.getPrototypeOf(Uint8Array)]
    .filter((each) => typeof each === "function")
    .flatMap((each) => [each, each.prototype ?? {}].flatMap(Object.getOwnPropertyNames))
    .filter((key) => !["length", "prototype", "__proto__"].includes(key)),
);

/** What packages call the global object, once they have found it. */
const GLOBAL_ALIAS = /global|^(root|self|window)$/i;

class Adaptation {
  readonly text: MagicString;
  readonly isRewritten: boolean;
  /** The globals that the module names, and `Time.microseconds`. */
  readonly globals = new Set<string>();
  readonly installers = new Set<string>();
  private readonly helpers = new Set<string>();
  /** Variables that start as numbers, as the indices of loops do. */
  private readonly counters = new Set<string>();

  constructor(
    private readonly code: string,
    program: ES.Program,
    private readonly rules: { readonly isOnXs: boolean; readonly isPackage: boolean },
  ) {
    this.text = new MagicString(code);
    visit(program, (node, place) => {
      this.noteGlobal(node, place);
      this.replaceIdiom(node, place);
      if (rules.isOnXs) this.mendWrite(node, place);
    });
    this.isRewritten = this.text.hasChanged();
    if (!rules.isOnXs) return;
    const importsConfig = program.body.some(
      (each) => each.type === "ImportDeclaration" && each.source.value === "mc/config",
    );
    if (importsConfig || this.globals.has("device")) this.installers.add(JSON_MEND);
    for (const name of SUPPLIED) if (this.globals.has(name)) this.installers.add(name);
    const imports = [
      ...[...this.installers].map(importOf),
      ...[...this.helpers].map((name) => `import { ${name} as $${name} } from ${portFile("overrides")};`),
    ];
    if (imports.length > 0) this.text.append(`\n${imports.join("")}`);
  }

  private noteGlobal(node: ES.Node, { globalOf }: Place): void {
    const isOfAlias =
      node.type === "MemberExpression" && node.object.type === "Identifier" && GLOBAL_ALIAS.test(node.object.name);
    const name = globalOf(node) ?? (isOfAlias && SUPPLIED.includes(keyOf(node)!) ? keyOf(node) : undefined);
    if (name) this.globals.add(name);
    if (keyOf(node) === "microseconds" && /Time$/.test(this.source((node as ES.MemberExpression).object)))
      this.globals.add("Time.microseconds");
    const network =
      node.type === "MemberExpression" && /\bdevice\??\.network$/.test(this.source(node.object).slice(-40));
    if (network && keyOf(node)) this.globals.add(`device.network.${keyOf(node)}`);
    if (
      node.type === "VariableDeclarator" &&
      node.id.type === "ObjectPattern" &&
      node.init &&
      globalOf(node.init) === "globalThis"
    ) {
      for (const each of node.id.properties)
        if (each.type === "Property" && each.key.type === "Identifier") this.globals.add(each.key.name);
    }
  }

  private replaceIdiom(node: ES.Node, { globalOf }: Place): void {
    const replace = (text: string): void => void this.text.overwrite(...rangeOf(node), text);
    if (node.type === "UnaryExpression" && node.operator === "typeof" && node.argument.type === "Identifier") {
      // The simulator can make a name throw or be undefined, but not both.
      if (!this.rules.isOnXs && ABSENT.has(globalOf(node.argument)!))
        replace(`typeof globalThis.${node.argument.name}`);
    } else if (node.type === "MemberExpression" && keyOf(node) === "NODE_ENV" && this.rules.isPackage) {
      const { object } = node;
      if (keyOf(object) === "env" && globalOf((object as ES.MemberExpression).object) === "process")
        replace('"production"');
    } else if (node.type === "CallExpression") {
      const { callee } = node;
      const isMade = callee.type === "CallExpression" || callee.type === "NewExpression";
      if (
        isMade &&
        globalOf(callee.callee) === "Function" &&
        /\(\s*["']return this;?["']\s*\)$/.test(this.source(callee))
      )
        replace("globalThis");
      else if (this.isOfError(callee, ["captureStackTrace"], globalOf) && !node.optional)
        this.text.appendLeft(rangeOf(callee)[1], "?.");
    }
  }

  private mendWrite(node: ES.Node, place: Place): void {
    if (node.type === "VariableDeclarator" && node.id.type === "Identifier" && node.init && this.isNumber(node.init))
      this.counters.add(node.id.name);
    if (node.type === "CallExpression" && keyOf(node.callee) === "assign") this.mendAssignAll(node, place);
    if (node.type !== "AssignmentExpression" || node.left.type !== "MemberExpression") return;
    const { left, right, operator } = node;
    if (left.property.type === "PrivateIdentifier" || left.object.type === "Super") return;
    const key = keyOf(left);
    const [start, end] = rangeOf(node);
    const equals = this.code.indexOf("=", rangeOf(left)[1]);

    if (builtInPath(left, place)) {
      if (operator !== "=") return;
      if (this.isOfError(left, STACK_SETTINGS, place.globalOf)) this.text.overwrite(...rangeOf(left), "({}).ignored");
      // A polyfill of the form `a.b = a.b || c` writes even where it is not needed.
      else if (
        right.type === "LogicalExpression" &&
        right.operator !== "&&" &&
        this.source(right.left) === this.source(left)
      ) {
        if (rangeOf(right)[1] === end)
          this.text.overwrite(
            equals,
            this.code.indexOf(right.operator, rangeOf(right.left)[1]) + 2,
            `${right.operator}=`,
          );
      }
      return;
    }
    const isAnyKey = key === undefined && !this.isNumber(left.property);
    if (isAnyKey || ERROR_KEYS.includes(key!)) this.installers.add("allowErrorOverrides");
    if (isAnyKey || OBJECT_KEYS.includes(key!)) this.installers.add("allowObjectOverrides");
    if (operator !== "=" || !this.mayOverride(left, right, place)) return;

    const [keyStart, keyEnd] = rangeOf(left.property);
    this.helpers.add("assign");
    this.text.prependRight(start, "$assign(").appendLeft(end, ")");
    if (left.computed) {
      const open = this.code.indexOf("[", rangeOf(left.object)[1]);
      this.text.update(open, open + 1, ", (").update(this.code.indexOf("]", keyEnd), equals + 1, "),");
    } else this.text.update(this.code.lastIndexOf(".", keyStart), equals + 1, `, "${key}",`);
  }

  /** Whether a write looks like the override of a method, which is rare enough for a call to be no cost. */
  private mayOverride(left: ES.MemberExpression, right: ES.Expression, { ancestors, globalOf }: Place): boolean {
    const key = keyOf(left);
    if (this.isPrototype(left.object)) return key === undefined ? !this.isNumber(left.property) : INHERITED.has(key);
    const bound =
      right.type === "CallExpression" && keyOf(right.callee) === "bind" && (right.callee as ES.MemberExpression).object;
    if (key === undefined) return false;
    if (bound && keyOf(bound) === key) return true;
    if (!INHERITED.has(key) || ERROR_KEYS.includes(key)) return false;
    if (bound || isFunction(right) || OBJECT_KEYS.includes(key)) return true;
    const base = ancestors.findLast(
      (each) => each.type === "ClassDeclaration" || each.type === "ClassExpression",
    )?.superClass;
    return left.object.type === "ThisExpression" && !!base && BUILT_INS.includes(globalOf(base)!);
  }

  private mendAssignAll({ callee, arguments: [target] }: ES.SimpleCallExpression, { globalOf }: Place): void {
    if (globalOf((callee as ES.MemberExpression).object) !== "Object" || !target) return;
    for (const name of OVERRIDES) this.installers.add(name);
    if (!this.isPrototype(target) || BUILT_INS.includes(this.source(target).split(".")[0])) return;
    this.helpers.add("assignAll");
    this.text.update(...rangeOf(callee), "$assignAll");
  }

  private isPrototype(node: ES.Node): boolean {
    return keyOf(node) === "prototype" || (node.type === "Identifier" && /proto(type)?$/i.test(node.name));
  }

  private isOfError(node: ES.Node, keys: readonly string[], globalOf: Place["globalOf"]): boolean {
    return node.type === "MemberExpression" && keys.includes(keyOf(node)!) && globalOf(node.object) === "Error";
  }

  private isNumber(node: ES.Node): boolean {
    if (node.type === "Literal") return typeof node.value === "number";
    if (node.type === "Identifier") return this.counters.has(node.name);
    // A sum may be a string, but hardly the name of a built-in's property.
    return /^(Binary|Update|Unary)Expression$/.test(node.type) || keyOf(node) === "length";
  }

  private source(node: ES.Node): string {
    return this.code.slice(...rangeOf(node));
  }
}

/** Such as "Array.prototype.at", for a property of a built-in or of its prototype. A computed key is "*". */
export function builtInPath(member: ES.MemberExpression, place: Place): string | undefined {
  const owner = builtInOwner(member.object, place);
  return owner && `${owner}.${keyOf(member) ?? "*"}`;
}

export function builtInOwner(node: ES.Node, { globalOf }: Place): string | undefined {
  const isPrototype = node.type === "MemberExpression" && keyOf(node) === "prototype";
  const name = globalOf(isPrototype ? node.object : node);
  if (!BUILT_INS.includes(name!)) return undefined;
  return isPrototype ? `${name}.prototype` : name;
}

/** Undefined for what rollup cannot parse: TypeScript, and XS's syntax for natives. */
function adaptationOf(file: string): Adaptation | undefined {
  const code = readSourceText(file);
  try {
    return new Adaptation(code, parseAst(code), { isOnXs: true, isPackage: false });
  } catch (error) {
    if ((error as RollupError).code === "PARSE_ERROR") return undefined;
    throw error;
  }
}

/** The globals that a file outside the bundle names. */
export const globalsIn = (file: string): string[] => [...(adaptationOf(file)?.globals ?? [])];

/** Whether a file can run as it is, once the installers for its globals are in the bundle. */
export function runsUnchangedOnXs(file: string): boolean {
  return file.endsWith(".json") || (file.endsWith("js") && adaptationOf(file)?.isRewritten === false);
}

/** A module that brings in what files outside the bundle need. They share the preloaded globals and prototypes. */
export function installersFor(files: readonly string[]): string {
  return files
    .flatMap((file) => [...(adaptationOf(file)?.installers ?? [])])
    .map(importOf)
    .join("");
}

const importOf = (installer: string): string => `import ${JSON.stringify(INSTALLER + installer)};`;

/** `globals` gains the names that the firmware uses. With no target, the simulator's firmware is left as it is. */
export function xsPlugin(host: "xs" | "like-xs" | "node", globals: Set<string>): Plugin {
  return {
    name: "xs",
    resolveId: (specifier) => (specifier.startsWith(INSTALLER) ? specifier : null),
    load(id) {
      if (!id.startsWith(INSTALLER)) return null;
      const name = id.slice(INSTALLER.length);
      return [...OVERRIDES, JSON_MEND].includes(name)
        ? `import { ${name} } from ${portFile("overrides")}; ${name}();`
        : installerOf(name);
    },
    transform(code, id) {
      if (!isAbsolute(id) || partOf(id) || id.endsWith(".json")) return null;
      const adapted = new Adaptation(code, this.parse(code), { isOnXs: host === "xs", isPackage: isDependency(id) });
      for (const name of adapted.globals) globals.add(name);
      if (host === "node" || !adapted.text.hasChanged()) return null;
      return { code: adapted.text.toString(), map: adapted.text.generateMap({ hires: "boundary" }) };
    },
  };
}
