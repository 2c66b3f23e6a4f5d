/** The globals that a module names, by which a build knows what to supply. One too many costs only flash. */
import type * as ES from "estree";
import type { Source } from "../syntax/source.js";
import { isFunction, keyOf, nodesIn } from "../syntax/tree.js";
import { accessOf } from "../syntax/values.js";
import { SUPPLIED } from "../globals.js";
import { exposedIn } from "./exposed.js";

const GLOBAL_OBJECT = ["globalThis", "global", "self", "window"];

/** With the paths "Time.microseconds" and "device.network.NAME", and those of `exposedIn`. */
export function globalsNamedIn(source: Source): Set<string> {
  const { scopes, values } = source;
  const names = new Set([...scopes.free].map((each) => scopes.globalOf(each)!).concat(exposedIn(source)));
  for (const node of nodesIn(source.program)) {
    const { object, key } = accessOf(node) ?? {};
    if (!object || key === undefined) continue;
    if (values.pathOf(object) === "globalThis") names.add(key);
    else if (SUPPLIED.includes(key) && mayBeGlobalObject(object, source)) names.add(key);
    else if (key === "microseconds" && !values.originsOf(object).every(isMadeHere)) names.add("Time.microseconds");
    else if (values.pathOf(object) === "device.network" || keyOf(object) === "network")
      names.add(`device.network.${key}`);
  }
  return names;
}

/** Packages look for it in many ways, and hand it around under any name. */
export function mayBeGlobalObject(node: ES.Node, { scopes, values }: Source): boolean {
  if (node.type !== "Identifier") return GLOBAL_OBJECT.includes(scopes.globalOf(node)!);
  return values.originsOf(node).some((origin) => {
    const name = scopes.globalOf(origin);
    return name ? GLOBAL_OBJECT.includes(name) : !isMadeHere(origin);
  });
}

function isMadeHere(node: ES.Node): boolean {
  return isFunction(node) || /^(Object|Array|New|Class)|Literal$/.test(node.type);
}
