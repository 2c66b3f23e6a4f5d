import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../hosts/package-files.js";

/** Runs the command in the package's folder, whose path is cut from what it prints. */
export function xsRtos(...words: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ["bin/xs-rtos.js", ...words], {
    cwd: PACKAGE_ROOT,
    encoding: "utf8",
  });
  return { status, stdout, stderr: stderr.replaceAll(join(PACKAGE_ROOT, "/"), "") };
}
