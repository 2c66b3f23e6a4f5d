/** The manifests' `standIns`: modules that take the place of others in a simulation, and that no build has. */
import { isScript, nameOf, type Patterns, scriptsOf } from "./module-table.js";
import { UserError } from "./user-error.js";

/** A later manifest's wins, so a project can replace a library's. */
export function standInTable(patterns: Patterns): Map<string, string> {
  const table = new Map<string, string>();
  for (const [target, sources] of patterns) {
    for (const { path, manifest } of sources) {
      const matches = scriptsOf(path).filter(({ file }) => isScript(file));
      if (matches.length === 0) throw new UserError(`${manifest}: no module matches ${path} in "standIns".`);
      for (const { file, name } of matches) table.set(nameOf(target, name), file);
    }
  }
  return table;
}

export function howToStandIn(name: string, manifest: string): string {
  return `Write a stand-in for it, and add "standIns": { ${JSON.stringify(name)}: "./FILE" } to ${manifest}.`;
}
