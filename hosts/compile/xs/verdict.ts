/** Whether a firmware can run on a board, from what checks.ts found in each of its modules. */
import type { Place } from "../locate.js";

export interface Finding extends Place {
  /** The global, or the property of a built-in. */
  readonly subject: string;
  readonly message: string;
  /** False in other people's code, on a path that the firmware may never take. */
  readonly isError: boolean;
}

/** Of one module. It is plain JSON. */
export interface Checks {
  readonly findings: readonly Finding[];
  /** The globals that it defines, which any other module may then use. */
  readonly defined: readonly string[];
}

export interface Verdict {
  readonly errors: string[];
  readonly warnings: string[];
}

export function verdictOn(modules: readonly Checks[]): Verdict {
  const verdict: Verdict = { errors: [], warnings: [] };
  const defined = new Set(modules.flatMap((each) => each.defined));
  const told = new Set<string>();
  for (const { file, line, column, subject, message, isError } of modules.flatMap((each) => each.findings)) {
    const key = `${subject} ${file} ${isError}`;
    if (defined.has(subject) || told.has(key)) continue;
    told.add(key);
    const place = `${file}:${line}:${column}`;
    if (isError) verdict.errors.push(`${place}: error: ${message}`);
    else verdict.warnings.push(`${place}: warning: this throws if it is reached. ${message.split(". ")[0]}.`);
  }
  return verdict;
}
