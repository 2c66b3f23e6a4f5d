/**
 * The emulated boards' XS 13 runs a class's static initializers before it has set up those of its instances, so a class
 * cannot make one of itself in them. The SDK's XS can. Here such initializers run just after the class:
 *
 *     class A { static one = new A(); x = 1; }      class A { x = 1; static INIT() { …this.one = new A()… } } A.INIT();
 */
import type * as ES from "estree";
import type { Pass } from "../module.js";
import { type Code, js } from "../syntax/code.js";
import { Edits } from "../syntax/edits.js";
import { named, nameOf, ownNodes } from "../syntax/functions.js";
import type { Source, Write } from "../syntax/source.js";
import { isInvocation, keyOf, nodesIn } from "../syntax/tree.js";

type Initializer = ES.PropertyDefinition | ES.StaticBlock;

const INIT = "$$initialize";

export const deferStaticFields: Pass = (source, { profile, format, isForBoard }) => {
  if (profile.engine !== "xs" || isForBoard || !source.text.includes("static")) return undefined;
  const edits = new Edits(source, format);
  for (const node of nodesIn(source.program)) {
    if (node.type !== "ClassDeclaration" && node.type !== "ClassExpression") continue;
    const deferred = deferredIn(node.body);
    if (deferred.length === 0) continue;
    edits.replace(node, (write) => {
      const code = source.children(node, (child) =>
        child === node.body ? body(node.body, deferred, source, write) : write(child),
      );
      return node.type === "ClassDeclaration" && node.id
        ? js`${code} ${node.id.name}.${INIT}();`
        : js`${named(nameOf(node), code)}.${INIT}()`;
    });
  }
  return edits.code();
};

/** From the first that calls anything on, so that they keep their order. A computed key must be worked out in place. */
function deferredIn({ body }: ES.ClassBody): Initializer[] {
  const setsUpInstances = body.some(
    (each) => each.type !== "StaticBlock" && !each.static && (each.type === "PropertyDefinition" || isPrivate(each)),
  );
  const initializers = body.filter(
    (each): each is Initializer =>
      each.type === "StaticBlock" || (each.type === "PropertyDefinition" && each.static && keyOf(each) !== undefined),
  );
  const first = initializers.findIndex((each) => {
    const code = each.type === "StaticBlock" ? each : each.value;
    return !!code && [code, ...ownNodes(code)].some(isInvocation);
  });
  return setsUpInstances && first >= 0 ? initializers.slice(first) : [];
}

const isPrivate = (member: ES.Node): boolean => "key" in member && member.key.type === "PrivateIdentifier";

function body(node: ES.ClassBody, deferred: readonly ES.Node[], source: Source, write: Write): Code {
  const left: Write = (member) =>
    !deferred.includes(member) ? write(member) : isPrivate(member) ? `static ${keyOf(member)};` : "";
  const steps = (deferred as Initializer[]).map((each): Code => {
    if (each.type === "StaticBlock") return js`(() => { ${each.body.map(write)} })();`;
    const value = each.value ? named(keyOf(each)!, write(each.value)) : "undefined";
    if (isPrivate(each)) return js`this.${keyOf(each)!} = ${value};`;
    const field = js`{ value: ${value}, writable: true, enumerable: true, configurable: true }`;
    return js`globalThis.Object.defineProperty(this, ${JSON.stringify(keyOf(each))}, ${field});`;
  });
  const members = source.around(node.start, node.end - 1, node.body, left);
  return js`${members} static ${INIT}() { delete this.${INIT}; ${steps} return this; } }`;
}
