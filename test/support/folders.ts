import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "@jest/globals";
import { PACKAGE_ROOT } from "../../hosts/project/package-files.js";

const made: string[] = [];

afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder outside the checkout, by default with a space in its name. It is removed after the file's last test. */
export function folderWith(files: Record<string, unknown>, name = "my project"): string {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), "xs-rtos-")));
  made.push(parent);
  const folder = join(parent, name);
  mkdirSync(folder);
  writeFiles(folder, files);
  return folder;
}

/** An object among the files is saved as JSON, and a script is made executable. */
export function writeFiles(folder: string, files: Record<string, unknown>): void {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const data = typeof contents === "string" || ArrayBuffer.isView(contents) ? contents : JSON.stringify(contents);
    const isScript = typeof data === "string" && data.startsWith("#!");
    writeFileSync(join(folder, path), data as string | Uint8Array, { mode: isScript ? 0o755 : 0o644 });
  }
}

/** Installs this package, or those that it has installed, as links. */
export function linkPackages(folder: string, names: string[]): void {
  for (const name of names) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(name === "xs-rtos" ? PACKAGE_ROOT : join(PACKAGE_ROOT, "node_modules", name), link, "junction");
  }
}

export const readText = (...path: string[]) => readFileSync(join(...path), "utf8");
export const readJson = (...path: string[]) => JSON.parse(readText(...path));
