/**
 * `run --watch`. This process compiles, so TypeScript stays loaded and warm. Each run has a process of its own,
 * started ahead of time, so it inherits nothing from the last, and can be killed whatever its firmware is doing.
 */
import { relative } from "node:path";
import { input, listenForInputs } from "../../../project/inputs.js";
import { projectTarget } from "../../../project/targets/project-target.js";
import { printable } from "../../../project/text.js";
import { UserError } from "../../../project/user-error.js";
import { INTERRUPTED } from "../ctrl-c.js";
import { printNote } from "../output.js";
import type { RunRequest } from "../run-once.js";
import { InputRecord } from "./input-record.js";
import { nextChange } from "./input-watcher.js";
import { RunnerProcess } from "./runner-process.js";
import { noteTypeScriptInputs } from "./typescript-inputs.js";

/** The next runner starts when a run ends or has had this long, so that it does not slow a short one. */
const HEAD_START_MS = 1000;

const MAX_PATH = 200;

class Watch {
  private running: RunnerProcess | undefined;
  private next: RunnerProcess | undefined;
  private isEnding = false;

  constructor(private readonly request: RunRequest) {}

  async run(): Promise<void> {
    const inputs = new InputRecord();
    listenForInputs(inputs.add);
    void nextChange(inputs).then((path) => this.rerun(path));
    noteRunnersInputs(this.request.file);
    const runner = (this.running = this.next ?? new RunnerProcess(this.request));
    this.next = undefined;
    runner.start();
    const headStart = setTimeout(() => this.prepareNext(), HEAD_START_MS);
    const status = await runner.ended;
    clearTimeout(headStart);
    if (this.running !== runner || this.isEnding) return;
    printNote(`\nThe run ${status === 0 ? "ended" : `failed (${status})`}. Waiting for a change; Ctrl-C quits.`);
    this.prepareNext();
  }

  /** A second Ctrl-C does not wait. */
  async interrupt(): Promise<void> {
    if (!this.isEnding) {
      this.isEnding = true;
      await this.running?.interrupt();
    }
    await this.exit(INTERRUPTED);
  }

  async exit(code: number): Promise<void> {
    this.isEnding = true;
    await Promise.all([this.running, this.next].map((runner) => (runner?.kill(), runner?.ended)));
    process.exit(code);
  }

  private async rerun(changed: string): Promise<void> {
    if (this.isEnding) return;
    const old = this.running!;
    this.running = undefined;
    old.kill();
    await old.ended;
    if (this.isEnding) return;
    printNote(`\n${printable(relative(".", changed) || ".", MAX_PATH)} changed. Running again.`);
    await this.run();
  }

  private prepareNext(): void {
    if (!this.isEnding) this.next ??= new RunnerProcess(this.request);
  }
}

/** What a runner reads for itself, and may fail on before it asks for a bundle. It is the one to report that. */
function noteRunnersInputs(file: string): void {
  try {
    projectTarget(input(file));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
}

/** The process then lives until a signal ends it. */
export function startWatching(request: RunRequest): void {
  noteTypeScriptInputs();
  const watch = new Watch(request);
  process.on("SIGINT", () => void watch.interrupt());
  process.on("SIGTERM", () => void watch.exit(143));
  void watch.run();
}
