/** Gives a test runner the pre-bundled packages of all its project's firmware. A test that imports one gets the same. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { packageFolder } from "../../project/installed.js";
import { type Chunk, type PreBundle, stampsOf } from "../../link/packages/pre-bundle.js";
import { builtFile, partOf } from "../../project/package-files.js";
import { isRelative } from "../../project/resolver.js";
import { isDependency } from "../../project/sdk-files.js";
import { firmwareRoots, importsOf, type Sources } from "./firmware-files.js";
import { cacheFolder, GeneratedModules, hashOf, versionOf, writeWhole } from "./generated.js";
import type { Answer, Outcome, Request, Wanted } from "./pre-bundle-process.js";

let version: string | undefined;

/** The same for every importer that finds the same package. Undefined for what cannot be a package's file. */
function keyOf(specifier: string, importer: string): string | undefined {
  if (/^(xs-rtos|@jest|vitest)(\/|$)/.test(specifier)) return undefined;
  const isLocal = specifier.startsWith("#") || (isRelative(specifier) && isDependency(importer));
  const folder = isLocal ? dirname(importer) : packageFolder(specifier, importer);
  return folder && join(folder, specifier);
}

export class FirmwarePackages {
  private isCurrent = false;
  private outcomes = new Map<string, Outcome>();
  private answer: Answer | undefined;
  private folder: string | undefined;
  /** The firmware's files that are not pre-bundled. */
  private files = new Set<string>();
  private folders = new Set<string>();

  constructor(
    private readonly root: string,
    private readonly sources: Sources,
  ) {}

  /** The project is read again before the next answer. */
  refresh(): void {
    this.isCurrent = false;
  }

  /** Undefined for a package that no firmware imports or that needs Node, and for the imports of such a package. */
  find(specifier: string, importer: string): string | undefined {
    const { file, problem } = this.outcomeOf(specifier, importer) ?? {};
    if (problem) return new GeneratedModules(this.folder!).failing(problem);
    const chunk = file && this.answer!.bundled.entries[file];
    return chunk ? join(this.folder!, chunk) : file;
  }

  outcomeOf(specifier: string, importer: string): Outcome | undefined {
    if (isDependency(importer) && !this.folders.has(dirname(importer))) return undefined;
    const key = keyOf(specifier, importer);
    if (key && !this.isCurrent) this.survey();
    return key ? this.outcomes.get(key) : undefined;
  }

  /** Whether the file is firmware. One of a package's can only be so once `find` has led to it. */
  has(file: string): boolean {
    if (!this.isCurrent && !isDependency(file)) this.survey();
    return this.files.has(file);
  }

  chunkAt(file: string): Chunk | undefined {
    return dirname(file) === this.folder ? this.answer?.bundled.chunks[basename(file)] : undefined;
  }

  get outside(): PreBundle["outside"] {
    return this.answer?.bundled.outside ?? {};
  }

  private survey(): void {
    const wanted = new Map<string, Wanted>();
    const files = new Set<string>();
    const visit = (file: string): void => {
      if (files.has(file) || partOf(file)) return;
      files.add(file);
      for (const { specifier, names } of importsOf(file)) {
        const source = this.sources.fileOf(specifier, file);
        const key = source ? visit(source) : keyOf(specifier, file);
        if (!key) continue;
        const known = wanted.get(key) ?? { specifier, importer: file, names: [] };
        wanted.set(key, { ...known, names: [...new Set([...known.names, ...names])].sort() });
      }
    };
    firmwareRoots(this.root, this.sources).forEach(visit);

    this.answer = undefined;
    for (let asked = 0; asked < wanted.size;) {
      asked = wanted.size;
      this.answer = this.ask({ root: this.root, imports: [...wanted.values()] });
      const { outcomes, bundled } = this.answer;
      for (const file of [...outcomes.map((each) => each.file), ...Object.keys(bundled.outside)])
        if (file && isAbsolute(file) && !bundled.entries[file]) visit(file);
    }
    this.outcomes = new Map([...wanted.keys()].map((key, i) => [key, this.answer!.outcomes[i]]));
    this.files = files;
    this.folders = new Set([...files].map(dirname));
    this.isCurrent = true;
  }

  /** An answer is kept on disk, for other workers and later runs. */
  private ask(request: Request): Answer {
    this.folder = cacheFolder(this.root);
    const file = join(
      this.folder,
      `${hashOf([request, (version ??= versionOf("hosts/compile", "hosts/link/packages", "hosts/tools/testing"))])}.json`,
    );
    const kept: { answer: Answer; stamps: string } = existsSync(file) && JSON.parse(readFileSync(file, "utf8"));
    if (kept && kept.stamps === stampsOf(kept.answer.inputs)) return kept.answer;

    const program = builtFile("hosts/tools/testing/pre-bundle-process");
    const options = { input: JSON.stringify(request), encoding: "utf8", maxBuffer: Infinity } as const;
    const answer: Answer = JSON.parse(execFileSync(process.execPath, [program], options));
    for (const [name, { code }] of Object.entries(answer.bundled.chunks)) writeWhole(join(this.folder, name), code);
    writeWhole(file, JSON.stringify({ answer, stamps: stampsOf(answer.inputs) }));
    return answer;
  }
}
