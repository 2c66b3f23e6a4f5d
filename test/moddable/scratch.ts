import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "@jest/globals";
import { PACKAGE_ROOT } from "../../hosts/package-files.js";

const root = realpathSync(mkdtempSync(join(tmpdir(), "xs-rtos-")));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A new folder outside the checkout. An object among the files is saved as JSON. */
export function folderWith(files: Record<string, unknown>, name = "my project"): string {
  const folder = join(mkdtempSync(join(root, "t")), name);
  mkdirSync(folder);
  addFiles(folder, files);
  return folder;
}

export function addFiles(folder: string, files: Record<string, unknown>): void {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const data = typeof contents === "string" || Buffer.isBuffer(contents) ? contents : JSON.stringify(contents);
    writeFileSync(join(folder, path), data, { mode: String(data).startsWith("#!") ? 0o755 : 0o644 });
  }
}

export const readText = (...path: string[]) => readFileSync(join(...path), "utf8");
export const readJson = (...path: string[]) => JSON.parse(readText(...path));

export function run(cwd: string, command: string, parameters: string[], env = process.env) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(command, parameters, { cwd, env }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** Rejects, with all that the command printed, unless it succeeds. */
export async function succeed(...call: Parameters<typeof run>) {
  const result = await run(...call);
  if (result.status === 0) return result;
  throw new Error(`${call[1]} ${call[2].join(" ")} ended with ${result.status}:\n${result.stdout}${result.stderr}`);
}

export const CLI = join(PACKAGE_ROOT, "bin/xs-rtos.js");
export const cli = (cwd: string, parameters: string[], env = process.env) =>
  run(cwd, process.execPath, [CLI, ...parameters], env);
