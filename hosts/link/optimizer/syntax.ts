/** Reading and reprinting JavaScript. A rewrite is text, made from the text of the nodes that it replaces. */
import type { Node } from "estree";
import { parseAst } from "rollup/parseAst";

/** A node's new text, or undefined to keep it and look at its children. */
export type Rewrite = (node: Node, print: (node: Node) => string) => string | undefined;

export const startOf = (node: Node): number => (node as Node & { start: number }).start;
export const endOf = (node: Node): number => (node as Node & { end: number }).end;
const lineBreaksIn = (text: string): number => text.split("\n").length - 1;
const COMMENTS_AND_BREAKS = /(?:\s|\/\/.*|\/\*[^]*?\*\/)+/g;

export function childrenOf(node: Node): Node[] {
  if (node.type === "Property" && node.shorthand) return [node.value];
  const children = Object.values(node).flatMap((value) => (Array.isArray(value) || value?.type ? value : []));
  return children.filter(Boolean).sort((first, second) => startOf(first) - startOf(second));
}

/** `root` and every node below it, but not those inside a node for which `enter` is false. */
export function nodesIn(root: Node, enter: (node: Node) => boolean = () => true, found: Node[] = []): Node[] {
  found.push(root);
  if (enter(root)) for (const child of childrenOf(root)) nodesIn(child, enter, found);
  return found;
}

export function isFunction(node: Node): node is Extract<Node, { params: unknown }> {
  return "params" in node;
}

export class Source {
  readonly root: Node;

  constructor(readonly text: string) {
    this.root = parseAst(text) as Node;
  }

  textOf(node: Node): string {
    return this.text.slice(startOf(node), endOf(node));
  }

  /** The line breaks from the start of `from`, or from its end if `to` is not inside it, up to `to`. */
  breaksBetween(from: Node, to: Node): string {
    const start = endOf(from) > startOf(to) ? startOf(from) : endOf(from);
    return "\n".repeat(lineBreaksIn(this.text.slice(start, startOf(to))));
  }

  /** Text that is shorter in lines than the node that it replaces is padded, so that later lines keep their numbers. */
  print(rewrite: Rewrite, node: Node = this.root): string {
    const print = (each: Node): string => {
      const text = rewrite(each, print);
      if (text === undefined) return this.join(each, print, (gap) => gap);
      return text + "\n".repeat(lineBreaksIn(this.textOf(each)) - lineBreaksIn(text));
    };
    return print(node);
  }

  /** Without comments or line breaks. */
  printOnOneLine(node: Node, rewrite: Rewrite = () => undefined): string {
    const print = (each: Node): string => {
      if (each.type === "Literal") return this.textOf(each);
      if (each.type === "TemplateElement") return this.textOf(each).replaceAll("\n", "\\n");
      return rewrite(each, print) ?? this.join(each, print, (gap) => gap.replace(COMMENTS_AND_BREAKS, " "));
    };
    return print(node);
  }

  private join(node: Node, print: (node: Node) => string, printGap: (gap: string) => string): string {
    let text = "";
    let position = startOf(node);
    for (const child of childrenOf(node)) {
      text += printGap(this.text.slice(position, startOf(child))) + print(child);
      position = endOf(child);
    }
    return text + printGap(this.text.slice(position, endOf(node)));
  }
}
