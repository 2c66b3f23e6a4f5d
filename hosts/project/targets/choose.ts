import { UserError } from "../user-error.js";
import { splitTarget } from "./families.js";
import { describeTarget, type TargetDescription } from "./index.js";
import { projectTarget } from "./project-target.js";

/** Turns a project's default off. */
export const NO_TARGET = "none";

/** The target to simulate: the one that was asked for, or else the default of the project that `file` is in. */
export function chooseTarget(asked: string | undefined, file: string): TargetDescription | undefined {
  if (asked !== undefined) return asked === NO_TARGET ? undefined : describeTarget(asked);
  const recorded = projectTarget(file);
  if (!recorded || recorded.name === NO_TARGET || isOnlyBuilt(recorded.name)) return undefined;
  try {
    return describeTarget(recorded.name);
  } catch (error) {
    throw new UserError(`${recorded.file}: ${(error as Error).message}`);
  }
}

/** Platforms that `build` takes, and that run on the simulator as with no target. */
function isOnlyBuilt(name: string): boolean {
  const family = splitTarget(name)?.family;
  return family !== undefined && !family.plain;
}
