/**
 * Without fibers only a generator can pause, so each pausable function gets one as its twin, inside itself:
 *
 *     $mark(f, ID);
 *     function f(x) {
 *       if ($isWanted(ID)) return $run(ID, this, { *f() { …the body, with yield* $call(…) for each call… } }.f);
 *       …the body…
 *     }
 *
 * The function itself is still what is called, so it keeps its identity, and binds its own parameters, closure,
 * private names and `this`. A function inside a twin has only a twin, or each level would double the output.
 */
import { createHash } from "node:crypto";
import type * as ES from "estree";
import { at, type Code, commas, js } from "../syntax/code.js";
import {
  classConstructedBy,
  hasOwnThis,
  isMethod,
  labelOf,
  lexicalNodes,
  nameOf,
  ownNodes,
} from "../syntax/functions.js";
import type { Source } from "../syntax/source.js";
import { calleeOf, childrenOf, type Invocation, isFunction, isNamed, keyOf, parentOf } from "../syntax/tree.js";
import { canPauseIn, type FrameKind, isCall, kindOf } from "./frames.js";
import { canShortCircuit, Rewriter, type RewriterOptions } from "./rewriter.js";

export interface TwinOptions extends RewriterOptions {
  /** Gives every function only its twin, so that a coverage tool finds each statement once. */
  readonly isCovered?: boolean;
}

/** What the code being written shares with the arrow functions in it. */
interface Lexical {
  /** In the constructor of a derived class, which has no `this` to pass to its twin. */
  readonly isDerived: boolean;
  /** Inside a twin, where `new.target`, `super` and such a `this` are reached through variables. */
  readonly isCaptured: boolean;
}

/** Writes the rest of an optional chain, given the value so far. */
type Rest = (value: Code) => Code;

const MAX_CALLEE_TEXT = 60;

function hasTwin(node: ES.Node | null | undefined): node is ES.Function {
  return !!node && isFunction(node) && kindOf(node) === "pausable" && canPauseIn(node.body);
}

export class TwinRewriter extends Rewriter {
  private lexical: Lexical = { isDerived: false, isCaptured: false };
  private hasOnlyTwins: boolean;
  /** Positions count from here, to make numbers that differ between files. */
  private readonly firstId: number;

  constructor(source: Source, options: TwinOptions) {
    super(source, options);
    this.hasOnlyTwins = options.isCovered ?? false;
    this.firstId = createHash("sha256").update(source.text).digest().readUInt32BE() >>> 2;
  }

  protected pause(near: ES.Node): Code {
    return [this.call("$resumed", at(near, `yield${this.runtime("SWITCH")}`)), ";"];
  }

  protected step(call: Code): Code {
    return js`yield*${call};`;
  }

  protected override visit(node: ES.Node): Code {
    if (!hasOwnThis(node)) return super.visit(node);
    const outer = this.lexical;
    this.lexical = { isDerived: !!classConstructedBy(node)?.superClass, isCaptured: false };
    const code = super.visit(node);
    this.lexical = outer;
    return code;
  }

  protected override inFrame(node: ES.Node): Code {
    const { isCaptured } = this.lexical;
    if (this.kind === "pausable") {
      if (isCall(node)) return this.chain(node, (value) => value);
      if (isChainWithCall(node)) return this.chain(node.expression, (value) => value);
      if (node.type === "UnaryExpression" && node.operator === "delete" && isChainWithCall(node.argument)) {
        return js`(${this.chain(node.argument.expression, (value) => js`delete ${value}`)} ?? true)`;
      }
    }
    switch (node.type) {
      case "ThisExpression":
        return [at(node, ""), this.self()];
      case "MetaProperty":
        return isCaptured && node.meta.name === "new" ? at(node, "$$target") : super.inFrame(node);
      case "CallExpression":
        return isCaptured ? this.plainCallInTwin(node) : super.inFrame(node);
      case "Super":
        return isCaptured ? at(node, "$$super") : super.inFrame(node);
      case "SwitchCase":
        return this.children(node, (child) => (child === node.test ? this.visit(child) : this.inCase(child)));
      case "ObjectExpression":
        return this.markedObject(node);
      case "ClassBody":
        return this.markedClass(node);
      default:
        return super.inFrame(node);
    }
  }

  // Twins.

  protected functionBody(node: ES.Function, kind: FrameKind): Code {
    if (!hasTwin(node)) return this.bodyAs(kind === "untouched" ? kind : "atomic", node);
    if (this.hasOnlyTwins) return this.twin(node);
    return js`if (${this.call("$isWanted", this.idOf(node))}) { ${this.twin(node)} } ${this.bodyAs("atomic", node)}`;
  }

  private twin(node: ES.Function): Code {
    const { lexical, hasOnlyTwins } = this;
    const shared = lexicalNodes(node);
    const redeclared = redeclaredParameters(node, this.source);
    const captures: Code[] = redeclared.map((name) => `$$initial_${name} = ${name}`);
    if (!lexical.isCaptured && shared.some(isNewTarget)) captures.push("$$target = new.target");
    if (!lexical.isCaptured && lexical.isDerived) {
      const bindThis = js`(...values) => ${at(node, "super")}(...values)`;
      const parts = [this.idOf(node), "new.target", this.added(bindThis), this.added("() => this")];
      captures.push(js`$$derived = ${this.call("$derive", ...parts)}`);
    }
    if (!lexical.isCaptured && shared.some(isSuperMember)) {
      const accessors = ["(key) => super[key]", "(key, value) => super[key] = value"].map((each) => this.added(each));
      captures.push(js`$$super = ${this.call("$superOf", ...accessors)}`);
    }

    this.lexical = { ...lexical, isCaptured: true };
    this.hasOnlyTwins = true;
    const body = this.bodyAs("pausable", node);
    this.lexical = lexical;
    this.hasOnlyTwins = hasOnlyTwins;

    const label = JSON.stringify(classConstructedBy(node)?.id?.name ?? labelOf(node));
    const variables = ["$$object", "$$callee", ...redeclared.map((name) => `${name} = $$initial_${name}`)];
    const twin = js`{ *${label}() { var ${commas(variables)}; ${body} ${at({ start: node.end - 1 }, "}")} }[${label}]`;
    const values = shared.some((each) => isNamed(each, "arguments") && !isKey(each)) ? ["arguments"] : [];
    const run = this.call("$run", this.idOf(node), lexical.isDerived ? "$$derived" : "this", twin, ...values);
    return [captures.length > 0 ? js`const ${commas(captures)};` : "", at(node.body, "return"), run, ";"];
  }

  private self(): string {
    return this.lexical.isDerived && this.lexical.isCaptured ? "$$derived.self()" : "this";
  }

  /** A call in a frame that cannot pause, such as an async arrow's, but that shares a twin's `super`. */
  private plainCallInTwin(node: ES.SimpleCallExpression): Code {
    const { callee } = node;
    return this.children(node, (child) => {
      if (child !== callee) return this.visit(child);
      if (callee.type === "Super") return "$$derived.bindThis";
      return isSuperMember(callee)
        ? js`${this.visit(callee)}${node.optional ? "?" : ""}.bind(${this.self()})`
        : this.visit(callee);
    });
  }

  // Calls in a twin. Each use of `$$object` and `$$callee` ends before any other code runs.

  private chain(node: ES.Node, rest: Rest): Code {
    if (node.type === "MemberExpression" && node.object.type !== "Super" && canShortCircuit(node)) {
      return this.chain(node.object, (object) =>
        this.unlessNullish(node, object, (value) => rest([value, this.accessor(node)])),
      );
    }
    if (isCall(node)) return this.invocation(node as Invocation, rest);
    return rest(js`(${this.visit(node)})`);
  }

  private unlessNullish(link: ES.Node, value: Code, rest: Rest): Code {
    if (!("optional" in link && link.optional)) return rest(value);
    return js`(($$callee = ${value}) == null ? void 0 : ${rest("$$callee")})`;
  }

  private invocation(node: Invocation, rest: Rest): Code {
    const written = calleeOf(node);
    // Brackets around an optional chain keep its `this`.
    const callee =
      written.type === "ChainExpression" && written.expression.type === "MemberExpression"
        ? written.expression
        : written;
    const values =
      "tag" in node
        ? js`${this.runtime("$list")}${this.visit(node.quasi)}`
        : js`[${commas(node.arguments.map((each) => this.operand(each)))}]`;
    const place = callee.type === "MemberExpression" && node.type !== "NewExpression" ? callee.property : node;
    const delegate = (name: string, ...parts: Code[]): Code => [at(place, "(yield*"), this.call(name, ...parts), ")"];
    const text = JSON.stringify(this.source.textOf(callee).slice(-MAX_CALLEE_TEXT));
    const call = (name: string, self: Code, value: Code): Code =>
      "optional" in node && node.optional
        ? js`($$object = ${self}, $$callee = [$$object, ${value}], $$callee[1] == null ? void 0 : ${rest(delegate(name, "$$callee[0]", "$$callee[1]", values, text))})`
        : rest(delegate(name, js`$$object = ${self}`, value, values, text));

    if (node.type === "NewExpression") return rest(delegate("$new", this.operand(written), values, text));
    if (callee.type === "Super") return rest(delegate("$callSuper", "$$derived", values));
    if (callee.type !== "MemberExpression") return this.chain(callee, (value) => call("$call", "void 0", value));
    if (callee.object.type === "Super") return call("$call", this.self(), this.children(callee));
    const method = this.markedIfPrivate(callee, ["$$object", this.accessor(callee)]);
    const name = keyOf(callee) === "delay" && !canShortCircuit(callee.object) ? "$callDelay" : "$call";
    return this.chain(callee.object, (object) =>
      this.unlessNullish(callee, object, (self) => call(name, self, method)),
    );
  }

  private accessor({ computed, property }: ES.MemberExpression): Code {
    return computed ? js`[${this.visit(property)}]` : js`.${this.visit(property)}`;
  }

  // Marks, by which a call knows that a function has a twin.

  private idOf(node: ES.Node): string {
    return String(this.firstId + node.start + 1);
  }

  protected override function(node: ES.Function): Code {
    const code = super.function(node);
    if (!hasTwin(node) || isMethod(node) || (node.type === "FunctionDeclaration" && node.id)) return code;
    const name = "id" in node && node.id ? "" : nameOf(node);
    const marked = this.call("$mark", code, this.idOf(node), ...(name ? [JSON.stringify(name)] : []));
    return js`${at(node, "(")}${marked})`;
  }

  protected override statements(block: ES.Program | ES.BlockStatement | ES.StaticBlock): Code {
    return [this.declarationMarks(childrenOf(block)), super.statements(block)];
  }

  /** XS does not hoist a function in a `case`. */
  private inCase(statement: ES.Node): Code {
    return [this.visit(statement), this.declarationMarks([statement])];
  }

  /** The last of two declarations wins, as the first of two marks does. */
  private declarationMarks(statements: ES.Node[]): Code {
    return statements
      .map((each) => ("declaration" in each ? (each.declaration as ES.Node) : each))
      .filter(
        (each): each is ES.FunctionDeclaration => each?.type === "FunctionDeclaration" && !!each.id && hasTwin(each),
      )
      .reverse()
      .map((each) => this.added([this.call("$mark", each.id.name, this.idOf(each)), ";"]));
  }

  private markedObject(node: ES.ObjectExpression): Code {
    const methods = this.methodIds(node.properties);
    const code = this.children(node);
    return methods === "[]" ? code : js`${at(node, "(")}${this.call("$markMethods", code, methods)})`;
  }

  private markedClass(node: ES.ClassBody): Code {
    const members = node.body.filter((each) => each.type === "MethodDefinition");
    const constructor = members.find(({ kind }) => kind === "constructor")?.value;
    const methods = members.filter(({ kind }) => kind === "method");
    const marks: Code[] = [true, false].flatMap((isStatic) => {
      const ids = this.methodIds(methods.filter((each) => each.static === isStatic));
      return ids === "[]" ? [] : [this.call("$markMethods", isStatic ? "this" : "this.prototype", ids)];
    });
    if (hasTwin(constructor)) marks.push(this.call("$mark", "this", this.idOf(constructor)));
    else if (!constructor && (parentOf(node) as ES.Class).superClass) marks.push(this.call("$markForwarder", "this"));
    if (marks.length === 0) return this.children(node);
    const block = js`static { ${this.added([commas(marks), ";"])} }`;
    return ["{", block, this.copyAround(node.start + 1, node.end, childrenOf(node))];
  }

  private methodIds(members: ES.Node[]): string {
    const ids = members.flatMap((member) => {
      const value = "value" in member ? (member.value as ES.Node) : undefined;
      const isPublic = "key" in member && member.key.type !== "PrivateIdentifier";
      return isPublic && hasTwin(value) && isMethod(value) ? [[keyOf(member), Number(this.idOf(value))]] : [];
    });
    return JSON.stringify(ids.reverse());
  }

  /** A private method can be reached only through an instance, so it is marked where it is called. */
  private markedIfPrivate(callee: ES.MemberExpression, method: Code): Code {
    if (callee.property.type !== "PrivateIdentifier") return method;
    for (let node = parentOf(callee); ; node = parentOf(node)) {
      const member = node.type === "ClassBody" && node.body.find((each) => keyOf(each) === keyOf(callee));
      if (!member) continue;
      const isMarkable = member.type === "MethodDefinition" && hasTwin(member.value);
      return isMarkable ? this.call("$mark", method, this.idOf(member.value)) : method;
    }
  }
}

function isChainWithCall(node: ES.Node): node is ES.ChainExpression {
  return node.type === "ChainExpression" && ownNodes(node).some(isCall);
}

function isNewTarget(node: ES.Node): boolean {
  return node.type === "MetaProperty" && node.meta.name === "new";
}

function isSuperMember(node: ES.Node): boolean {
  return node.type === "MemberExpression" && node.object.type === "Super";
}

function isKey(node: ES.Node): boolean {
  const parent = parentOf(node);
  return (
    "computed" in parent && !parent.computed && ("key" in parent ? parent.value !== node : parent.property === node)
  );
}

/** `var x` means the parameter `x`, if there is one. In the twin it would be a new variable. */
function redeclaredParameters(node: ES.Function, { scopes }: Source): string[] {
  return scopes
    .declaredBy(node)
    .filter(({ defs }) => ["Parameter", "Variable"].every((kind) => defs.some(({ type }) => type === kind)))
    .map(({ name }) => name);
}
