/**
 * A module's text and tree, and the one way to write it out with changes. Whoever replaces a node need not think of what
 * stands around it: every statement is given its semicolon, and every new expression its brackets.
 */
import type * as ES from "estree";
import { type Code, textOf } from "./code.js";
import { type Scopes, scopesOf } from "./scopes.js";
import { childrenOf, parentOf, parse } from "./tree.js";
import { Values } from "./values.js";

export type Write = (node: ES.Node) => Code;

/** What a node becomes, or undefined to keep it and look at its children. A new statement must be complete. */
export type Rule<Output = Code> = (node: ES.Node, write: (node: ES.Node) => Output) => Output | undefined;

/** Writes the text between a node's children. */
type Gap = (start: number, end: number, node?: ES.Node) => Code;

const COPY: Gap = (start, end) => ({ start, end });
const NAME = /^[\w$]+$/;
const COMMENTS_AND_BREAKS = /(?:\s|\/\/.*|\/\*[^]*?\*\/)+/g;

const lineBreaksIn = (text: string): number => text.split("\n").length - 1;

export class Source {
  private parsed: ES.Program | undefined;
  private followed: Values | undefined;

  constructor(readonly text: string) {}

  /** Parsed when it is first asked for. */
  get program(): ES.Program {
    return (this.parsed ??= parse(this.text));
  }

  get scopes(): Scopes {
    return scopesOf(this.program);
  }

  get values(): Values {
    return (this.followed ??= new Values(this.scopes));
  }

  textOf({ start, end }: ES.Node): string {
    return this.text.slice(start, end);
  }

  /** The node, with each of its children as `write` gives it. */
  children(node: ES.Node, write: Write, gap = COPY): Code {
    const code = this.around(node.start, node.end, childrenOf(node), write, (start, end) => gap(start, end, node));
    return endsWithSemicolon(node) && this.text[node.end - 1] !== ";" ? [code, ";"] : code;
  }

  /** A range of the text, with `nodes`, which lie in it, as `write` gives them. */
  around(start: number, end: number, nodes: readonly ES.Node[], write: Write, gap = COPY): Code {
    const parts = nodes.map((node, i) => [gap(nodes[i - 1]?.end ?? start, node.start), write(node)]);
    return [parts, gap(nodes.at(-1)?.end ?? start, end)];
  }

  rewrite(rule: Rule, root: ES.Node = this.program, gap = COPY): Code {
    const write: Write = (node) => {
      const replacement = rule(node, write);
      return replacement === undefined ? this.children(node, write, gap) : this.fitted(node, replacement);
    };
    return write(root);
  }

  /** For output that has no source map. A replacement with fewer lines is padded, so later lines keep their numbers. */
  rewriteKeepingLines(rule: Rule<string>, root?: ES.Node): string {
    const padded: Rule<string> = (node, write) => {
      const text = rule(node, write);
      return text?.concat("\n".repeat(lineBreaksIn(this.textOf(node)) - lineBreaksIn(text)));
    };
    return this.rewriteAsText(padded, root, COPY);
  }

  /** Without comments or line breaks. */
  rewriteOnOneLine(root: ES.Node, rule: Rule<string> = () => undefined): string {
    return this.rewriteAsText(rule, root, (start, end, node) => {
      const gap = this.text.slice(start, end);
      if (node!.type === "Literal") return gap;
      return node!.type === "TemplateLiteral" ? gap.replaceAll("\n", "\\n") : gap.replace(COMMENTS_AND_BREAKS, " ");
    });
  }

  /** The line breaks from the start of `from`, or from its end if `to` is not inside it, up to `to`. */
  breaksBetween(from: ES.Node, to: ES.Node): string {
    return "\n".repeat(lineBreaksIn(this.text.slice(from.end > to.start ? from.start : from.end, to.start)));
  }

  /** Where `token` stands, in a range that holds nothing else but brackets, commas and comments. */
  find(token: string, start: number, end: number): number {
    const gap = this.text.slice(start, end).replace(COMMENTS_AND_BREAKS, (blank) => " ".repeat(blank.length));
    return start + gap.indexOf(token);
  }

  private rewriteAsText(rule: Rule<string>, root: ES.Node | undefined, gap: Gap): string {
    const onCode: Rule = (node, write) => rule(node, (each) => textOf(write(each), this.text));
    return textOf(this.rewrite(onCode, root, gap), this.text);
  }

  private fitted(node: ES.Node, replacement: Code): Code {
    if (!isExpression(node)) return replacement;
    const isName = typeof replacement === "string" && NAME.test(replacement);
    const space = NAME.test(this.text[node.start - 1] ?? "") ? " " : "";
    const value: Code = isName
      ? space + replacement
      : [{ start: node.start, end: node.start, text: "(" }, replacement, ")"];
    const parent = parentOf(node);
    return parent.type === "Property" && parent.shorthand ? [this.textOf(node), ": ", value] : value;
  }
}

const isExpression = ({ type }: ES.Node): boolean => /(Expression|Literal)$|^Identifier$/.test(type);

/** Whether the grammar ends the node with a semicolon, which the source may have left out. */
function endsWithSemicolon(node: ES.Node): boolean {
  switch (node.type) {
    case "VariableDeclaration": {
      const parent = parentOf(node);
      return !parent.type.startsWith("For") || (parent as ES.ForStatement).body === node;
    }
    case "ExportNamedDeclaration":
      return !node.declaration;
    case "BreakStatement":
    case "ContinueStatement":
    case "DebuggerStatement":
    case "DoWhileStatement":
    case "ExportAllDeclaration":
    case "ExportDefaultDeclaration":
    case "ExpressionStatement":
    case "ImportDeclaration":
    case "PropertyDefinition":
    case "ReturnStatement":
    case "ThrowStatement":
      return true;
    default:
      return false;
  }
}
