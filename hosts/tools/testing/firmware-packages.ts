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
import type { Answer, Request } from "./pre-bundle-process.js";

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
  private entries = new Map<string, string>();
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

  /** Undefined for a package that no firmware imports, and for the imports of such a package. */
  find(specifier: string, importer: string): string | undefined {
    if (isDependency(importer) && !this.folders.has(dirname(importer))) return undefined;
    const key = keyOf(specifier, importer);
    if (key && !this.isCurrent) this.survey();
    return key && this.entries.get(key);
  }

  /** Whether the file is firmware. One of a package's can only be so once `find` has led to it. */
  has(file: string): boolean {
    if (!this.isCurrent && !isDependency(file)) this.survey();
    return this.files.has(file);
  }

  chunkAt(file: string): Chunk | undefined {
    return dirname(file) === this.folder ? this.answer?.bundled?.chunks[basename(file)] : undefined;
  }

  get outside(): PreBundle["outside"] {
    return this.answer?.bundled?.outside ?? {};
  }

  private survey(): void {
    const wanted = new Map<string, Request["imports"][number]>();
    const files = new Set<string>();
    const visit = (file: string): void => {
      if (files.has(file) || partOf(file)) return;
      files.add(file);
      for (const { specifier } of importsOf(file)) {
        const source = this.sources.fileOf(specifier, file);
        const key = source ? visit(source) : keyOf(specifier, file);
        if (key && !wanted.has(key)) wanted.set(key, { specifier, importer: file });
      }
    };
    firmwareRoots(this.root, this.sources).forEach(visit);

    this.answer = undefined;
    for (let asked = 0; asked < wanted.size;) {
      asked = wanted.size;
      this.answer = this.ask({ root: this.root, imports: [...wanted.values()] });
      const { files: found, bundled } = this.answer;
      for (const file of [...found, ...Object.keys(bundled?.outside ?? {})])
        if (file && isAbsolute(file) && !bundled!.entries[file]) visit(file);
    }
    this.entries = new Map(
      [...wanted.keys()].flatMap((key, i) => (this.moduleFor(i) ? [[key, this.moduleFor(i)!]] : [])),
    );
    this.files = files;
    this.folders = new Set([...files].map(dirname));
    this.isCurrent = true;
  }

  private moduleFor(index: number): string | undefined {
    const { files, bundled, problem } = this.answer!;
    if (!bundled) return new GeneratedModules(this.folder!).failing(problem!);
    const file = files[index] ?? undefined;
    return file && bundled.entries[file] ? join(this.folder!, bundled.entries[file]) : file;
  }

  /** An answer is kept on disk, for other workers and later runs. */
  private ask(request: Request): Answer {
    this.folder = cacheFolder(this.root);
    const file = join(this.folder, `${hashOf([request, (version ??= versionOf("hosts/link/packages"))])}.json`);
    const kept: { answer: Answer; stamps: string } = existsSync(file) && JSON.parse(readFileSync(file, "utf8"));
    if (kept && kept.stamps === stampsOf(kept.answer.inputs)) return kept.answer;

    const program = builtFile("hosts/tools/testing/pre-bundle-process");
    const options = { input: JSON.stringify(request), encoding: "utf8", maxBuffer: Infinity } as const;
    const answer: Answer = JSON.parse(execFileSync(process.execPath, [program], options));
    for (const [name, { code }] of Object.entries(answer.bundled?.chunks ?? {}))
      writeWhole(join(this.folder, name), code);
    writeWhole(file, JSON.stringify({ answer, stamps: stampsOf(answer.inputs) }));
    return answer;
  }
}
