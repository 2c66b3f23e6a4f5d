import { execFile, spawnSync } from "node:child_process";
import { promisify } from "node:util";
import { type BoardName, boardNamed, EmulatorError } from "./boards.js";

const works = (command: string, ...options: string[]): boolean =>
  spawnSync(command, options, { stdio: "ignore" }).status === 0;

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
    throw new EmulatorError(
      `The emulated ${name} board needs tools that are not installed. On Debian or Ubuntu (on Windows, in WSL), run:\n` +
        `  sudo apt-get install ${missing}`,
    );
}

/** Resolves to the tool's standard output. */
export async function runTool(command: string, options: readonly string[], cwd?: string): Promise<string> {
  try {
    return (await promisify(execFile)(command, options, { cwd, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new EmulatorError(`${command} failed:\n${stderr?.trim() || message}`, { cause: error });
  }
}
