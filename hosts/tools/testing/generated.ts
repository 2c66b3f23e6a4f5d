/** The files that are made for a test runner. None holds a value of `mc/config`, which may be a secret. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { builtFile, PACKAGE_ROOT } from "../../project/package-files.js";

/** As a real path, since node_modules may be a link, and a runner knows a file by where it is. */
export function cacheFolder(root: string): string {
  const folder = join(root, "node_modules/.cache/xs-rtos");
  mkdirSync(folder, { recursive: true });
  return realpathSync(folder);
}

export const hashOf = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 32);

/** Changes whenever one of these folders of dist does. */
export function versionOf(...folders: string[]): string {
  const hash = createHash("sha256");
  for (const folder of folders.map((each) => join(PACKAGE_ROOT, "dist", each)))
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" }).sort())
      if (/\.c?[jt]s$/.test(name)) hash.update(readFileSync(join(folder, name)));
  return hash.digest("hex");
}

/** Workers may write the same file at once. */
export function writeWhole(file: string, text: string): void {
  writeFileSync(`${file}.${process.pid}`, text);
  renameSync(`${file}.${process.pid}`, file);
}

export class GeneratedModules {
  constructor(private readonly folder: string) {}

  /** It throws as it loads and not as it is looked for, so that a test can mock it. */
  failing(message: string): string {
    return this.write(
      `throw Object.assign(new Error(${JSON.stringify(message)}), { code: "MODULE_NOT_FOUND" });`,
      "cjs",
    );
  }

  /** `home` is a file of the project. */
  config(home: string): string {
    return this.write(`import { liveConfig } from ${this.own("hosts/world/modules/config")};
      ${this.projectOf(home)} export default liveConfig(project.config);`);
  }

  /** A model that reads the project's partitions or resources. */
  withLayout(name: string, model: string, home: string): string {
    const first = this.write(`import { setDefaultLayout } from ${this.own("hosts/world/devices/current")};
      ${this.projectOf(home, [name])} setDefaultLayout(project.layout);`);
    const from = this.pathTo(model);
    return this.write(`import ${this.pathTo(first)}; export * from ${from}; export { default } from ${from};`);
  }

  private projectOf(home: string, layoutFor: string[] = []): string {
    return `import { testRunner } from ${this.own("hosts/run/node/test-runner")};
      const project = testRunner().projectOf(${JSON.stringify(home)}, undefined, ${JSON.stringify(layoutFor)});`;
  }

  private own(source: string): string {
    return this.pathTo(builtFile(source));
  }

  /** Both `import` and `require` take a relative path, on every system. */
  private pathTo(file: string): string {
    return JSON.stringify(`./${relative(this.folder, file).replaceAll(sep, "/")}`);
  }

  private write(code: string, extension = "mjs"): string {
    const file = join(this.folder, `${hashOf(code)}.${extension}`);
    if (!existsSync(file)) writeWhole(file, code);
    return file;
  }
}
