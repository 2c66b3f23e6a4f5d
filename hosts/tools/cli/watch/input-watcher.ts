/**
 * Tells when an input differs from what was read. The system's events only say when to look, so it does not matter
 * how an editor saves, and a file system that sends no events is merely noticed later.
 */
import { type FSWatcher, watch } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Look } from "../../../project/inputs.js";
import { partOf } from "../../../project/package-files.js";

/** A save is several events, and the file may be empty or absent between them. */
const SETTLE_MS = 25;
const POLL_MS = 1000;

export class InputWatcher {
  /** By path: each way of looking at it, and what that first gave. */
  private readonly inputs = new Map<string, Map<Look, string>>();
  private readonly folders = new Map<string, FSWatcher | undefined>();
  private readonly poll = setInterval(() => this.checkSoon(), POLL_MS);
  private settling: NodeJS.Timeout | undefined;

  /** `onChange` is called at most once. */
  constructor(private readonly onChange: (path: string) => void) {}

  readonly add = (given: string, look: Look): void => {
    const path = resolve(given);
    if (this.inputs.get(path)?.has(look) || partOf(path)) return;
    // The folder is watched, since a save may replace the file.
    this.watchFolder(dirname(path));
    this.inputs.set(path, (this.inputs.get(path) ?? new Map()).set(look, look(path)));
  };

  close(): void {
    clearInterval(this.poll);
    clearTimeout(this.settling);
    for (const watcher of this.folders.values()) watcher?.close();
  }

  private watchFolder(folder: string): void {
    if (this.folders.has(folder)) return;
    let watcher;
    try {
      watcher = watch(folder, (_event, name) => {
        if (!name || this.inputs.has(join(folder, name))) this.checkSoon();
      }).on("error", () => this.checkSoon());
    } catch {
      // It is not there, or the system allows no more watches. The poll covers both.
    }
    this.folders.set(folder, watcher);
  }

  private checkSoon(): void {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      const [changed] =
        [...this.inputs].find(([path, looks]) => [...looks].some(([look, was]) => look(path) !== was)) ?? [];
      if (changed === undefined) return;
      this.close();
      this.onChange(changed);
    }, SETTLE_MS);
  }
}
