/** The SDK's manifests that a firmware needs, which a build includes whether or not the project does. */
import type { XsBundle } from "../../link/bundle.js";
import { globalsIn } from "../../compile/xs/outside-bundle.js";
import { factsOf } from "../../project/facts.js";
import { resolveOnBoard } from "../../project/left-to-sdk.js";
import { IO_MANIFEST } from "../../project/sdk-files.js";
import { SIMULATED_GLOBALS } from "../../project/catalogue.js";
import { LEFT_OUT, NETWORK_MANIFESTS } from "../../project/sdk-network.js";
import { partOf } from "../../project/package-files.js";
import { ts } from "../../project/typescript.js";
import { nodesOf } from "./import-uses.js";
import type { OwnModules } from "./own-modules.js";

const FOR_GLOBALS = new Map<string, string | undefined>([
  ["Time.microseconds", "modules/base/microseconds/manifest.json"],
  ...SIMULATED_GLOBALS.map(({ name, manifests }) => [name, manifests[0]] as const),
  ...Object.entries(NETWORK_MANIFESTS).map(([name, manifest]) => [`device.network.${name}`, manifest] as const),
]);

/** As in `new Uplink(device.network)`. */
function handsOnNetwork(file: string): boolean {
  const facts = factsOf(file);
  if (!facts.text.includes("network")) return false;
  return nodesOf(facts.syntax).some((node) => {
    if (!ts.isPropertyAccessExpression(node) || node.name.text !== "network") return false;
    const { parent } = node;
    const isTakenApart = ts.isVariableDeclaration(parent) && ts.isObjectBindingPattern(parent.name);
    return /\bdevice$/.test(node.expression.getText()) && !ts.isPropertyAccessExpression(parent) && !isTakenApart;
  });
}

/** Once `device.network` has been handed on, a property in any file may be one of its members. */
function membersReachedIndirectly(files: readonly string[]): string[] {
  if (!files.some(handsOnNetwork)) return [];
  return files.flatMap((file) => [...factsOf(file).properties].map((name) => `device.network.${name}`));
}

/** From `$(MODDABLE)`. */
export function neededIncludes(bundle: XsBundle, own: OwnModules): string[] {
  const { resolver, externals, globals, includes, files } = bundle;
  const needed = [...includes, ...own.includes];
  // A driver's manifest often leaves out the modules that the driver imports.
  const drivers = new Set(externals.flatMap((name) => resolver.manifest.modules.get(name)?.file ?? []));
  for (const file of drivers) {
    for (const { specifier } of factsOf(file).imports) {
      const resolution = resolveOnBoard(resolver, specifier, file);
      if (resolution.kind === "board" && resolution.include) needed.push(resolution.include);
      const next = resolver.manifest.modules.get(resolution.name)?.file;
      if (next) drivers.add(next);
    }
  }
  const sources = [...files, ...own.loaded].filter((file) => !partOf(file) && !file.endsWith(".json"));
  const named = [...globals, ...membersReachedIndirectly(sources), ...[...own.loaded, ...drivers].flatMap(globalsIn)];
  const wanted = [...named.flatMap((name) => FOR_GLOBALS.get(name) ?? []), ...needed];
  const all = new Set(wanted.flatMap((manifest) => [LEFT_OUT.get(manifest) ?? [], manifest].flat()));
  // The others use its variables.
  return [...all].sort((a, b) => Number(b === IO_MANIFEST) - Number(a === IO_MANIFEST));
}
