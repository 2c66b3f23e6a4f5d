import { execFile, spawnSync } from "node:child_process";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../hosts/project/package-files.js";
import { ownCompiler } from "./warm-compiler/ask.js";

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
const delegate = new URL("warm-compiler/delegate.js", import.meta.url);
delegate.searchParams.set("compiler", ownCompiler());

/** What Node needs to start a script whose bundles come from the warm compiler. */
export const WARM = ["--import", delegate.href];
/** The command, less the compiler's cold start. */
export const WARM_CLI = [...WARM, CLI];

export const cli = (cwd: string, parameters: string[], env = process.env) =>
  run(cwd, process.execPath, [...WARM_CLI, ...parameters], env);

export function xsRtosIn(cwd: string, ...words: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [...WARM_CLI, ...words], { cwd, encoding: "utf8" });
  return { status, stdout, stderr };
}

/** Runs the command in the package's folder, whose path is cut from what it prints. */
export function xsRtos(...words: string[]) {
  const { status, stdout, stderr } = xsRtosIn(PACKAGE_ROOT, ...words);
  return { status, stdout, stderr: stderr.replaceAll(join(PACKAGE_ROOT, "/"), "") };
}
