/** Makes JavaScript that was written for Node work on XS, and behave in Node as it will there. */
import { importsModule } from "../../project/facts.js";
import type { Module, Pass } from "../module.js";
import { Edits } from "../syntax/edits.js";
import type { Source } from "../syntax/source.js";
import { nodesIn } from "../syntax/tree.js";
import { SUPPLIED } from "../globals.js";
import { replaceIdiom } from "./idioms.js";
import { INSTALLER } from "./installers.js";
import { Mends } from "./mends.js";
import { globalsNamedIn } from "./named-globals.js";
import { networkSetUpsFor } from "./network-set-ups.js";

export interface Adaptation {
  readonly edits: Edits;
  /** The ids of those that the module needs. */
  readonly installers: readonly string[];
}

export function adaptationOf(source: Source, module: Module): Adaptation {
  const edits = new Edits(source, module.format);
  const mends = module.profile.engine === "xs" ? new Mends(source, edits) : undefined;
  for (const node of nodesIn(source.program)) {
    replaceIdiom(node, source, module, edits);
    mends?.mend(node);
  }
  if (!mends) return { edits, installers: [] };
  const globals = globalsNamedIn(source);
  const names = [...mends.installers, ...SUPPLIED.filter((name) => globals.has(name))];
  for (const name of ["WeakMap", "WeakSet"]) if (globals.has(name)) names.push(`allow${name}KeysInFlash`);
  if (globals.has("device") || importsModule(module.facts, "mc/config")) names.push("allowJsonOfPreloaded");
  return { edits, installers: names.map((name) => INSTALLER + name) };
}

export const adapt: Pass = (source, module) => {
  if (!module.isFirmware) return undefined;
  const { edits, installers } = adaptationOf(source, module);
  for (const id of [...installers, ...networkSetUpsFor(source, module)]) edits.load(id);
  return edits.code();
};
