import { resolve } from "node:path";
import type { Look } from "../../../project/inputs.js";
import { partOf } from "../../../project/package-files.js";

/** What a build's inputs were when it first read them. */
export class InputRecord {
  /** By path: each way of looking at it, and what that first gave. */
  private readonly inputs = new Map<string, Map<Look, string>>();

  readonly add = (given: string, look: Look): void => {
    const path = resolve(given);
    if (this.inputs.get(path)?.has(look) || partOf(path)) return;
    this.inputs.set(path, (this.inputs.get(path) ?? new Map()).set(look, look(path)));
  };

  /** The path of one that is no longer as it was. */
  findChanged(): string | undefined {
    for (const [path, looks] of this.inputs) {
      for (const [look, was] of looks) if (look(path) !== was) return path;
    }
  }
}
