/** Finds what would work in Node and throw on a board. It reads the bundle, so code that was shaken out is spared. */
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type * as ES from "estree";
import { parseAst } from "rollup/parseAst";
import { partOf } from "../project/package-files.js";
import { isDependency, isSdkLibrary } from "../project/sdk-files.js";
import type { BundledModule } from "./bundle.js";
import { ABSENT, EVALUATORS, STACK_SETTINGS, xsHas } from "../compile/globals.js";
import { isFunction, keyOf, type Place, rangeOf, visit } from "../compile/syntax-tree.js";
import { builtInOwner } from "./xs-plugin.js";

export interface Findings {
  readonly errors: string[];
  /** In other people's code, on a path that the firmware may never take. */
  readonly warnings: string[];
}

interface Finding {
  readonly file: string;
  readonly place: string;
  readonly subject: string;
  readonly message: string;
  /** Whether it is refused in a package too. */
  readonly isSure: boolean;
}

const WRITERS = ["assign", "defineProperty", "defineProperties", "set", "setPrototypeOf"];
const BRANCHES = /^(IfStatement|ConditionalExpression|LogicalExpression)$/;

/** The ancestors within the same function. */
const nearby = ({ ancestors }: Place): ES.Node[] => ancestors.slice(ancestors.findLastIndex(isFunction) + 1);

const isCaught = (place: Place): boolean =>
  nearby(place).some(
    (each, index, all) => each.type === "TryStatement" && each.handler && all[index + 1] === each.block,
  );

class Checker {
  readonly findings: Finding[] = [];
  /** Globals that the firmware defines, and as "name file" those that a file tests for. */
  readonly excused = new Set<string>();
  private code = "";
  private map!: TraceMap;
  /** Variables that hold a built-in or its prototype, with the node that each is declared within. */
  private aliases: { name: string; owner: string; scope: ES.Node }[] = [];

  check({ code, map }: BundledModule): void {
    this.code = code;
    this.map = new TraceMap(map);
    this.aliases = [];
    visit(parseAst(code) as ES.Program, (node, place) => {
      this.checkGlobal(node, place);
      this.checkWrite(node, place);
    });
  }

  private checkGlobal(node: ES.Node, place: Place): void {
    const parent = place.ancestors.at(-1)!;
    if (node.type === "AssignmentExpression" && node.left.type === "MemberExpression") {
      const { object } = node.left;
      if (object.type === "Identifier" && /global/i.test(object.name)) this.excused.add(keyOf(node.left)!);
    }
    const name = place.globalOf(node)!;
    if (EVALUATORS.includes(name) && "callee" in parent && parent.callee === node && !isCaught(place)) {
      this.report(node, name, `${name}() cannot run on a board, whose image has no parser. Write the code out.`);
    } else if (ABSENT.has(name)) {
      const isTest = parent.type === "UnaryExpression" && parent.operator === "typeof";
      const isUsed =
        node.type === "Identifier" ||
        (parent.type === "MemberExpression" ? !parent.optional : "callee" in parent && parent.callee === node);
      if (isTest || !isUsed) this.excused.add(`${name} ${this.locate(node)?.file}`);
      else if (!isCaught(place)) {
        const remedy = `${ABSENT.get(name)} Code for other hosts can test typeof ${name} first.`;
        this.report(node, name, `A board has no ${name}. ${remedy}`);
      }
    }
  }

  private checkWrite(node: ES.Node, place: Place): void {
    const ownerOf = (object: ES.Node | undefined): string | undefined =>
      object && (builtInOwner(object, place) ?? this.aliasOf(object, place));
    if (node.type === "VariableDeclarator" && node.id.type === "Identifier" && node.init) {
      const owner = builtInOwner(node.init, place);
      if (owner)
        this.aliases.push({
          name: node.id.name,
          owner,
          scope: place.ancestors.findLast(isFunction) ?? place.ancestors[0],
        });
    }
    const isDeletion = node.type === "UnaryExpression" && node.operator === "delete";
    const member = node.type === "AssignmentExpression" ? node.left : isDeletion ? node.argument : undefined;
    if (member?.type === "MemberExpression") this.checkFrozen(node, place, ownerOf(member.object), keyOf(member));
    if (node.type !== "CallExpression" || !WRITERS.includes(keyOf(node.callee)!)) return;
    if (!["Object", "Reflect"].includes(place.globalOf((node.callee as ES.MemberExpression).object)!)) return;
    const [object, key] = node.arguments;
    this.checkFrozen(node, place, ownerOf(object), key?.type === "Literal" ? String(key.value) : undefined);
  }

  private aliasOf(node: ES.Node, { ancestors }: Place): string | undefined {
    if (node.type !== "Identifier") return undefined;
    const scope = ancestors.findLast(isFunction) ?? ancestors[0];
    return this.aliases.findLast((each) => each.name === node.name && each.scope === scope)?.owner;
  }

  private checkFrozen(node: ES.Node, place: Place, owner: string | undefined, key: string | undefined): void {
    if (!owner || isCaught(place) || (owner === "Error" && STACK_SETTINGS.includes(key!))) return;
    const tests = place.ancestors
      .filter((each) => BRANCHES.test(each.type))
      .map((each) => ("test" in each ? each.test! : (each as ES.LogicalExpression).left));
    const sourceOf = (each: ES.Node): string => this.code.slice(...rangeOf(each));
    const keepsOld =
      node.type === "AssignmentExpression" &&
      (["||=", "??="].includes(node.operator) ||
        (node.right.type === "LogicalExpression" && sourceOf(node.right.left) === sourceOf(node.left)));
    const isPolyfill =
      key !== undefined && (keepsOld || tests.some((test) => sourceOf(test).split(/\W+/).includes(key)));
    const subject = key === undefined ? owner : `${owner}.${key}`;
    if (isPolyfill && xsHas(subject)) return;
    const message = `A board's built-ins are frozen, so ${subject} cannot be changed. Use a function of your own instead.`;
    this.report(node, subject, message, isPolyfill || tests.length === 0);
  }

  private locate(node: ES.Node): { file: string; place: string } | undefined {
    const lines = this.code.slice(0, rangeOf(node)[0]).split("\n");
    const { source, line, column } = originalPositionFor(this.map, {
      line: lines.length,
      column: lines.at(-1)!.length,
    });
    return source === null || partOf(source) ? undefined : { file: source, place: `${source}:${line}:${column + 1}` };
  }

  private report(node: ES.Node, subject: string, message: string, isSure = false): void {
    const where = this.locate(node);
    if (where) this.findings.push({ ...where, subject, message, isSure });
  }
}

export function checkForXs(modules: readonly BundledModule[]): Findings {
  const checker = new Checker();
  for (const module of modules) checker.check(module);
  const findings: Findings = { errors: [], warnings: [] };
  const { excused } = checker;
  for (const { file, place, subject, message, isSure } of checker.findings) {
    if (excused.has(subject) || excused.has(`${subject} ${file}`)) continue;
    excused.add(`${subject} ${file}`);
    if (isSure || !(isDependency(file) || isSdkLibrary(file))) findings.errors.push(`${place}: error: ${message}`);
    else findings.warnings.push(`${place}: warning: this throws if it is reached. ${message.split(". ")[0]}.`);
  }
  return findings;
}
