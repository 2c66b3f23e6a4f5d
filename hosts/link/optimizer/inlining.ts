/**
 * Replaces calls of marked helpers by their bodies: on XS a call costs 700 to 1,500 instructions.
 *
 * A helper that only returns an expression can stand anywhere. Any other must be all of a statement, of what a
 * statement returns, assigns or declares a variable as, or of an `if`'s test. Other calls stay calls.
 * An argument such as `this.first` may be read more than once, so it must not be a getter that does anything.
 */
import type { CallExpression, Expression, FunctionDeclaration, Identifier, Node, ReturnStatement } from "estree";
import { Scopes, targetOf } from "./scopes.js";
import { endOf, isFunction, nodesIn, type Rewrite, Source, startOf } from "./syntax.js";

const ACTS = /^(Assignment|Update|Call|New|Yield|Await|TaggedTemplate)Expression$/;
const JUMPS_BACK = /^(For|ForIn|ForOf|While|DoWhile|Try)Statement$/;

export class Helper {
  readonly source: Source;
  readonly node: FunctionDeclaration;
  readonly scopes: Scopes;
  /** What it returns, if that is all that it does. */
  readonly expression: Expression | undefined;
  readonly lastStatement: Node | undefined;
  /** Whether it only stores its one argument in a variable. */
  readonly isSetter: boolean;

  constructor(text: string) {
    this.source = new Source(text);
    const nodes = nodesIn(this.source.root);
    const node = (this.node = nodes[1] as FunctionDeclaration);
    this.scopes = new Scopes(this.source.root);
    const [first] = node.body.body;
    this.expression = first?.type === "ReturnStatement" ? (first.argument ?? undefined) : undefined;
    this.lastStatement = lastIn(node.body);
    this.isSetter = /^function \S+\((\S+)\) { [\w$]+ = \1; }$/.test(this.source.printOnOneLine(node));
    if (
      node.async ||
      node.generator ||
      node.params.some(({ type }) => type !== "Identifier") ||
      nodes.slice(2).some((each) => isFunction(each) || each.type === "ThisExpression") ||
      nodes.some((each) => each.type === "VariableDeclaration" && each.kind === "var") ||
      this.scopes.free.some(({ name }) => name === "arguments")
    ) {
      throw new Error(
        `${node.id.name}() cannot be @inline. It must be a plain function with plain parameters, ` +
          "and without this, arguments, var or functions of its own.",
      );
    }
  }

  /** Whether it has finished with a parameter before it does anything that could change `value`, a name or a path. */
  readsFirst(index: number, value: Node): boolean {
    const reads = this.scopes.locals.get(this.node.params[index])!.mentions.map(startOf);
    const nodes = nodesIn(this.node);
    const isInOrder = !nodes.some(({ type }) => JUMPS_BACK.test(type));
    const returns = nodes.filter(({ type }) => type === "ReturnStatement");
    return nodes.every((node) => {
      if (!mayChange(node, value)) return true;
      // Nothing outside a `return` comes after what is inside it.
      const last = returns.find((each) => startOf(each) <= startOf(node) && endOf(node) <= endOf(each)) ?? this.node;
      return isInOrder && !reads.some((read) => read >= endOf(node) && read < endOf(last));
    });
  }
}

function mayChange(node: Node, value: Node): boolean {
  const target = targetOf(node);
  if (!target) return ACTS.test(node.type);
  return (
    value.type !== "Identifier" ||
    (target.type !== "MemberExpression" && (target.type !== "Identifier" || target.name === value.name))
  );
}

function lastIn(statement: Node | undefined): Node | undefined {
  return statement?.type === "BlockStatement" ? lastIn(statement.body.at(-1)) : statement;
}

function isPath(node: Node): boolean {
  if (node.type === "MemberExpression") return !node.computed && isPath(node.object);
  return node.type === "Identifier" || node.type === "ThisExpression";
}

export interface Module {
  helperNamed(name: string): Helper | undefined;
  /** The module's variables that anything assigns. */
  readonly assigned: ReadonlySet<string>;
  newName(): string;
}

/** One call of a helper, with the helper's variables renamed and its parameters bound. */
class Expansion {
  /** Declares the parameters whose arguments cannot simply stand in their place. */
  bindings = "";
  private readonly texts = new Map<Node, string>();

  constructor(
    readonly helper: Helper,
    values: readonly { text: string; canStandIn: boolean }[],
    newName: () => string,
  ) {
    const { locals } = helper.scopes;
    for (const [mention, variable] of locals) {
      if (this.texts.has(mention)) continue;
      const index = helper.node.params.indexOf(mention as Identifier);
      const value = index < 0 ? undefined : (values[index] ?? { text: "undefined", canStandIn: true });
      const standsIn = value?.canStandIn && !variable.isAssigned;
      const text = standsIn ? value.text : (mention as Identifier).name + newName();
      if (value && !standsIn) this.bindings += `let ${text} = ${value.text}; `;
      for (const each of variable.mentions) this.texts.set(each, text);
    }
  }

  expression(): string {
    return `(${this.print(this.helper.expression!)})`;
  }

  /** `leave` gives the statements that stand for a `return`, from the text of its value if it has one. */
  statements(leave: (value: string | undefined, isLast: boolean) => string): string {
    const body = this.print(this.helper.node.body, (node, print) => {
      if (node.type !== "ReturnStatement") return undefined;
      const { argument } = node as ReturnStatement;
      return `{ ${leave(argument ? `(${print(argument)})` : undefined, node === this.helper.lastStatement)} }`;
    });
    const fallsThrough = this.helper.lastStatement?.type !== "ReturnStatement";
    return `${this.bindings}${body}${fallsThrough ? ` ${leave(undefined, true)}` : ""}`;
  }

  private print(root: Node, rewrite?: Rewrite): string {
    return this.helper.source.printOnOneLine(root, (node, print) => {
      if (node.type === "Property" && node.shorthand) return `${(node.key as Identifier).name}: ${print(node.value)}`;
      return this.texts.get(node) ?? rewrite?.(node, print);
    });
  }
}

export function inlineCalls(source: Source, module: Module): string {
  const scopes = new Scopes(source.root);

  function canStandIn(call: CallExpression, index: number, helper: Helper): boolean {
    const value = call.arguments[index];
    if (helper.isSetter || isConstant(value)) return true;
    if (call.arguments.slice(index).some((each) => nodesIn(each).some(({ type }) => ACTS.test(type)))) return false;
    if (scopes.locals.get(value)?.isAssignedByClosure === false) return true;
    // A variable of its own is cheaper than a property that is read again, but an expression has no room for one.
    return (value.type === "Identifier" || (!!helper.expression && isPath(value))) && helper.readsFirst(index, value);
  }

  function isConstant(value: Node): boolean {
    if (value.type === "Identifier") return !(scopes.locals.get(value)?.isAssigned ?? module.assigned.has(value.name));
    return value.type === "ThisExpression" || (value.type === "Literal" && !("regex" in value));
  }

  function expand(node: Node | null | undefined): Expansion | undefined {
    if (node?.type !== "CallExpression" || node.callee.type !== "Identifier" || scopes.locals.has(node.callee)) return;
    const call = node as CallExpression;
    const helper = module.helperNamed(node.callee.name);
    if (!helper || call.arguments.length > helper.node.params.length) return;
    if (call.arguments.some(({ type }) => type === "SpreadElement")) return;
    if (helper.scopes.free.some(({ name }) => scopes.isLocalAt(call, name))) return;
    const values = call.arguments.map((value, index) => ({
      text: value.type === "Identifier" ? value.name : `(${source.printOnOneLine(value)})`,
      canStandIn: canStandIn(call, index, helper),
    }));
    return new Expansion(helper, values, module.newName);
  }

  /** Only where `expression` will not do. */
  function expandStatement(node: Node | null | undefined): Expansion | undefined {
    const expansion = expand(node);
    return expansion && (expansion.bindings || !expansion.helper.expression) ? expansion : undefined;
  }

  /** `use` gives the statement that takes each result. */
  function block(expansion: Expansion, use: (value: string | undefined) => string): string {
    const end = module.newName();
    return `${end}: { ${expansion.statements((value, isLast) => use(value) + (isLast ? "" : ` break ${end};`))} }`;
  }

  const statementsOfBlocks = new Set(
    nodesIn(source.root).flatMap((node): Node[] => (node.type === "BlockStatement" ? node.body : [])),
  );

  return source.print((node, print) => {
    let expansion;
    if (node.type === "ExpressionStatement") {
      const { expression } = node;
      if ((expansion = expandStatement(expression))) return block(expansion, (value) => (value ? `${value};` : ""));
      if (expression.type !== "AssignmentExpression" || expression.operator !== "=") return;
      const target = expression.left;
      const isFixed =
        target.type === "MemberExpression" ? !target.computed && isConstant(target.object) : isPath(target);
      if (!isFixed || !(expansion = expandStatement(expression.right))) return;
      return block(expansion, (value) => `${source.printOnOneLine(target)} = ${value};`);
    }
    if (node.type === "VariableDeclaration" && statementsOfBlocks.has(node) && node.kind !== "var") {
      const [{ id, init }, second] = node.declarations;
      if (second || id.type !== "Identifier" || !(expansion = expandStatement(init))) return;
      return `let ${id.name}; ${block(expansion, (value) => `${id.name} = ${value};`)}`;
    }
    if (node.type === "ReturnStatement" && (expansion = expandStatement(node.argument))) {
      return `{ ${expansion.statements((value) => `return ${value ?? ""};`)} }`;
    }
    if (node.type === "IfStatement" && (expansion = expandStatement(node.test))) {
      const [yes, no, end] = [module.newName(), module.newName(), module.newName()];
      const test = expansion.statements((value, isLast) => {
        if (value === "(true)") return isLast ? "" : `break ${yes};`;
        return value && value !== "(false)" ? `if ${value} break ${yes}; break ${no};` : `break ${no};`;
      });
      const then = `${no}: { ${yes}: { ${test} } ${source.breaksBetween(node, node.consequent)}${print(node.consequent)}`;
      if (!node.alternate) return `${then} }`;
      return `${end}: { ${then} break ${end}; } ${source.breaksBetween(node.consequent, node.alternate)}${print(node.alternate)} }`;
    }
    expansion = expand(node);
    return expansion?.helper.expression && !expansion.bindings ? expansion.expression() : undefined;
  });
}
