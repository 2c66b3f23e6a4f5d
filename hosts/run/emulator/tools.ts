import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import { UserError } from "../../project/user-error.js";
import { type BoardName, boardNamed } from "./boards.js";

// Under jest, `process.env` is a copy that child processes do not inherit unless they are given it.
const works = (command: string, ...options: string[]): boolean =>
  spawnSync(command, options, { env: process.env, stdio: "ignore" }).status === 0;

/** The Debian packages that the board needs and this computer lacks. */
export function missingTools(name: BoardName): string[] {
  const board = boardNamed(name);
  const missing = [];
  if (!works(board.compiler, "--version")) missing.push(board.compilerPackage, board.libraryPackage);
  else if (!works(board.compiler, `--specs=${board.specs}`, "-E", "-x", "c", "-")) missing.push(board.libraryPackage);
  if (!works(board.emulator, "--version")) missing.push("qemu-system-misc");
  return missing;
}

export function requireTools(name: BoardName): void {
  const missing = missingTools(name).join(" ");
  if (missing)
    throw new UserError(
      `The emulated ${name} board needs tools that are missing. On Debian or Ubuntu, or in WSL, run:\n` +
        `  sudo apt-get install ${missing}`,
    );
}

/** Resolves to the tool's standard output. */
export async function runTool(command: string, options: readonly string[], cwd?: string): Promise<string> {
  try {
    return (await promisify(execFile)(command, options, { cwd, env: process.env, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new UserError(`${command} failed:\n${stderr?.trim() || message}`, { cause: error });
  }
}
