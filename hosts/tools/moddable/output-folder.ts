/** Writes a build into a folder without harming files that are not its own. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { SECRETS } from "../../project/secrets.js";
import { UserError } from "../../project/user-error.js";

/** Contents by path within the folder, with forward slashes. */
export type Files = Map<string, string | Buffer>;

/** Holds the copies of the files that the user's manifest names. */
export const PROJECT_FOLDER = "project";

/** The one file of a build that holds secrets. It is a manifest. */
export const SECRETS_FILE = `xs-rtos/${SECRETS}`;

const OWNED = ["manifest.json", "main.js", "main.js.map", "xs-rtos", PROJECT_FOLDER];

export function isOutputFolder(folder: string): boolean {
  return existsSync(join(folder, "xs-rtos/kernel.js")) && existsSync(join(folder, "xs-rtos/manifest.json"));
}

function requireNothingToLose(folder: string): void {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new UserError(`${folder} is a file. Give --out a folder.`);
  if (isOutputFolder(folder)) return;
  const taken = OWNED.find((name) => existsSync(join(folder, name)));
  if (taken)
    throw new UserError(
      `The build would replace ${join(folder, taken)}, which it did not write. Give --out another folder.`,
    );
}

function removeStale(folder: string, inner: string, files: Files): void {
  if (!existsSync(join(folder, inner))) return;
  for (const entry of readdirSync(join(folder, inner), { withFileTypes: true })) {
    const path = `${inner}/${entry.name}`;
    if (entry.isDirectory()) removeStale(folder, path, files);
    else if (!files.has(path)) rmSync(join(folder, path));
  }
}

/** Turns the system's refusal to read or write, such as a denied permission or a full disk, into a message. */
export function explainFileError(error: NodeJS.ErrnoException): never {
  throw error.syscall ? new UserError(`${error.message}. Check the path, its permissions and the free space.`) : error;
}

export function writeOutput(folder: string, files: Files): void {
  requireNothingToLose(folder);
  for (const inner of ["xs-rtos", PROJECT_FOLDER]) removeStale(folder, inner, files);
  for (const [name, contents] of files) {
    const path = join(folder, name);
    // An unchanged file keeps its date, so that make does not build it again.
    if (existsSync(path) && readFileSync(path).equals(Buffer.from(contents))) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents, { mode: name === SECRETS_FILE ? 0o600 : undefined });
  }
}
