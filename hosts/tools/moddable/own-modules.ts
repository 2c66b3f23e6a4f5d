/** The project's modules that are loaded from outside the bundle: by a Worker, by name, or as the host starts. */
import type { XsBundle } from "../../link/bundle.js";
import type { MissingImport } from "../../link/imports-plugin.js";
import { factsOf } from "../../project/facts.js";
import { reachedFrom, resolveOnBoard } from "../../project/left-to-sdk.js";
import { isSdkModule } from "../../project/resolver.js";
import { ts } from "../../project/typescript.js";
import { nodesOf, usesOfImport } from "./import-uses.js";

export interface OwnModules {
  /** The files that the SDK need not build: those that only the bundle needs, and stand-ins. */
  readonly notForSdk: readonly string[];
  /** The files that the SDK builds and that the firmware is known to load. */
  readonly loaded: readonly string[];
  readonly includes: readonly string[];
  readonly missing: readonly MissingImport[];
}

/** The names of modules that a file gives to a Worker or to `importNow`, where it writes them out. */
function loadedByName(file: string): { name: string; place: string }[] {
  const facts = factsOf(file);
  const workers = usesOfImport(file, "worker", ["default", "SharedWorker"]);
  if (workers.length === 0 && !facts.properties.has("importNow")) return [];
  const subclasses = workers.flatMap(({ parent }) =>
    ts.isExpressionWithTypeArguments(parent) ? (ts.findAncestor(parent, ts.isClassLike)?.name?.text ?? []) : [],
  );
  return nodesOf(facts.syntax).flatMap((node) => {
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return [];
    const { expression: callee, arguments: [name] = [] } = node;
    const loads = ts.isNewExpression(node)
      ? workers.includes(callee) || (ts.isIdentifier(callee) && subclasses.includes(callee.text))
      : ts.isPropertyAccessExpression(callee) && callee.name.text === "importNow";
    if (!loads || !name || !ts.isStringLiteralLike(name)) return [];
    return {
      name: name.text,
      place: `${file}:${facts.syntax.getLineAndCharacterOfPosition(node.getStart()).line + 1}`,
    };
  });
}

export function ownModules({ resolver, files, externals }: XsBundle): OwnModules {
  const listed = [...resolver.manifest.modules].filter(([, { file }]) => file && !resolver.isInSdk(file));
  const unbundled = listed.filter(([, { file }]) => !files.includes(file!));
  const missing: MissingImport[] = [];
  const includes: string[] = [];
  const names = [...externals, ...unbundled.map(([name]) => name).filter((name) => name.startsWith("setup/"))];
  const roots = listed.filter(([name]) => names.includes(name)).map(([, { file }]) => file!);

  for (const file of files) {
    for (const { name, place } of loadedByName(file)) {
      const resolution = resolveOnBoard(resolver, name, file);
      if (resolution.kind === "file") roots.push(resolution.file);
      else if (resolution.kind === "missing") missing.push({ ...resolution, place, isCertain: false });
    }
  }
  const loaded = reachedFrom(resolver, roots);
  for (const { resolution, place } of loaded.others) {
    if (resolution.kind === "board" && resolution.include) includes.push(resolution.include);
    if (resolution.kind !== "missing") continue;
    const problem = `is not in the manifest, and this file is loaded outside the bundle, where only its modules can be imported.`;
    // An import in TypeScript may be of types alone.
    const isCertain = resolution.isCertain && !/\.ts:\d+$/.test(place);
    missing.push({
      name: resolution.name,
      place,
      isCertain,
      problem: isSdkModule(resolution.name) ? resolution.problem : problem,
    });
  }
  // A name that is worked out at run time may be that of any module which is not in the bundle.
  const kept = reachedFrom(resolver, [...roots, ...unbundled.map(([, { file }]) => file!)]).files;
  const notForSdk = [...files, ...resolver.manifest.standIns.values()].filter((file) => !kept.has(file));
  return { notForSdk, loaded: [...loaded.files], includes, missing };
}
