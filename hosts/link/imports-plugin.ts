/** Has rollup ask the resolver, before and after it looks for files and packages. */
import { isAbsolute } from "node:path";
import type { PartialResolvedId, Plugin } from "rollup";
import { partOf } from "../project/package-files.js";
import { factsOf } from "../project/facts.js";
import { CONFIG_MODULE, type Resolution, type Resolver } from "../project/resolver.js";

export interface MissingImport {
  readonly name: string;
  /** As `file:line`. */
  readonly place: string;
  /** Follows the name in a sentence. */
  readonly problem: string;
  readonly isCertain: boolean;
}

export interface ImportRules {
  /** Files that stand for simulated modules, by name. */
  readonly modules?: Readonly<Record<string, string>>;
  /** Whether `mc/config` goes into the bundle. */
  readonly holdsConfig: boolean;
  /** Whether one of the manifest's files is left for the SDK to build. */
  staysOutside(file: string): boolean;
}

export const CONFIG_ID = `\0${CONFIG_MODULE}`;

export class Imports {
  /** The SDK's manifests that a board needs besides the project's, by the module that needs each. */
  readonly includes = new Map<string, string>();
  private readonly failures: { resolution: Resolution & { kind: "missing" }; specifier: string; importer: string }[] =
    [];

  constructor(
    private readonly resolver: Resolver,
    private readonly rules: ImportRules,
  ) {}

  readonly first: Plugin = {
    name: "manifest",
    resolveId: (specifier, importer) =>
      isPlain(specifier) ? this.answer(this.resolver.listed(specifier, importer), specifier, importer) : null,
    load: (id) => (id === CONFIG_ID ? `export default ${frozenLiteral(this.resolver.config)};` : null),
  };

  readonly last: Plugin = {
    name: "unlisted",
    resolveId: (specifier, importer) =>
      isPlain(specifier) ? this.answer(this.resolver.unlisted(specifier, importer), specifier, importer) : null,
  };

  /** Of the imports that the bundle is left with. A package's `require` inside a `try` is not one of them. */
  missingAmong(externals: readonly string[]): MissingImport[] {
    const all = this.failures.filter(({ resolution }) => externals.includes(resolution.name));
    const found = all.map(({ resolution: { name, problem, isCertain }, specifier, importer }) => {
      const place =
        (isAbsolute(importer) && factsOf(importer).imports.find((each) => each.specifier === specifier)?.place) ||
        importer;
      return [`${place} ${name}`, { name, place, problem, isCertain }] as const;
    });
    return [...new Map(found).values()].sort((a, b) => a.place.localeCompare(b.place, "en", { numeric: true }));
  }

  private answer(resolution: Resolution | undefined, specifier: string, importer = ""): PartialResolvedId | null {
    if (!resolution) return null;
    const { name } = resolution;
    const external = { id: name, external: true };
    switch (resolution.kind) {
      case "file":
        return this.rules.staysOutside(resolution.file) ? external : { id: resolution.file };
      case "config":
        return this.rules.holdsConfig ? { id: CONFIG_ID } : external;
      case "board":
        if (resolution.include) this.includes.set(name, resolution.include);
        return external;
      case "simulated":
      case "missing":
        if (this.rules.modules && Object.hasOwn(this.rules.modules, name)) return { id: this.rules.modules[name] };
        if (resolution.kind === "missing" && !partOf(importer)) this.failures.push({ resolution, specifier, importer });
        return external;
    }
  }
}

export function describeMissing({ name, place, problem }: MissingImport, severity = "error"): string {
  return `${place}: ${severity}: ${JSON.stringify(name)} ${problem}`;
}

const isPlain = (specifier: string): boolean => !specifier.startsWith("\0") && !isAbsolute(specifier);

function frozenLiteral(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `Object.freeze([${value.map(frozenLiteral).join(", ")}])`;
  const fields = Object.entries(value).map(([key, each]) => `${JSON.stringify(key)}: ${frozenLiteral(each)}`);
  return `Object.freeze({ ${fields.join(", ")} })`;
}
