/** What happened in a failing run: what was varied, the events around its first stalls and losses, and its last events. */
import { describeTask } from "../../../ports/common/deadlock.js";
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { observe } from "../../../src/core/observer.js";
import type { Described } from "../../../src/core/op.js";
import { EVENT_LOOP } from "../../../src/core/scheduler.js";
import { Task } from "../../../src/core/task.js";
import { hasEnded } from "../../../src/core/status.js";
import { hideSecrets } from "../../project/secrets.js";
import type { Variation } from "./variation.js";
import type { VariedTiming } from "./varied-timing.js";

const LAST_EVENTS = 12;
const STALLS_LISTED = 64;
const STALLS_WITH_CONTEXT = 3;
const EVENTS_BEFORE = 3;
const EVENTS_AFTER = 8;
const MAX_EVENT_LENGTH = 200;

export class Story {
  /** Where the step that is about to stall ends, if the firmware's loader can tell. */
  site: string | undefined;
  /** Each by its number in the run. */
  private readonly recent = new Map<number, string>();
  private readonly kept = new Map<number, string>();
  private readonly stalls: string[] = [];
  private readonly mishaps: string[] = [];
  private stallCount = 0;
  private isMarked = false;
  private count = 0;
  private keepUntil = 0;
  private board: VirtualBoard | undefined;

  watch(board: VirtualBoard, timing: VariedTiming): void {
    this.board = board;
    let last: Described | null = null;
    let blocking: Task | undefined;
    observe({
      running: (who) => {
        if (who === EVENT_LOOP || (who === last && who instanceof Task)) return;
        if ((last = who)) this.add(`${who!.describe()} runs`);
      },
      blocking: (task) => (blocking = task),
      taskChanged: (task) => {
        if (hasEnded(task)) this.add(`${task.describe()} ends`);
        if (task !== blocking || !task.blocked) return;
        blocking = undefined;
        last = null;
        this.add(describeTask(task));
      },
      ownerChanged: (mutex, owner) =>
        this.add(owner ? `${owner.describe()} locks ${mutex.describe()}` : `${mutex.describe()} is free`),
      countChanged: (object, count) => this.add(`${object.describe()} holds ${count}`),
      warned: ({ message }) => this.add(`warning: ${message}`),
      faulted: (_error, origin) => this.add(`${origin.describe()} fails`),
    });
    timing.progress.listeners.push({
      passed: ({ task, calls, boot }) => !task && calls === 0 && this.add(`boot ${boot} begins`),
    });
    timing.onStep = ({ task }, stall) => {
      if (stall > 0) this.stalled(task, stall);
      this.site = undefined;
    };
  }

  add(event: string): void {
    // Before it is cut, or a part of a secret would show.
    const whole = hideSecrets(event);
    const [first] = whole.split(/[\r\n]/, 1);
    const text = first.slice(0, MAX_EVENT_LENGTH);
    const line = `${this.board!.time.toFixed(3).padStart(12)}  ${text}${text === whole ? "" : "…"}`;
    if (this.count < this.keepUntil) this.kept.set(this.count, line);
    this.recent.delete(this.count - LAST_EVENTS);
    this.recent.set(this.count++, line);
  }

  /** Of the trouble that does not end a run, the first is shown with the events around it. */
  mark(text: string): void {
    if (!this.isMarked) this.keepContext();
    this.isMarked = true;
    this.add(`>> ${text}`);
  }

  injected(text: string): void {
    this.mishaps.push(`${this.when}, ${hideSecrets(text)}`);
    this.keepContext();
    this.add(`>> ${text}`);
  }

  /** A line for each way in which the run was not the default. */
  causes({ costPercent, jitterMicros, slicePhase, clockStart, randomSeed, version1Chip }: Variation): string[] {
    return [
      ...this.mishaps,
      ...this.stalls,
      this.stallCount > STALLS_LISTED && `${this.stallCount - STALLS_LISTED} more stalls`,
      costPercent && `each task's steps cost up to ${1 + costPercent / 100} times more or less`,
      jitterMicros && `interrupts and callbacks come up to ${jitterMicros / 1000} ms late`,
      slicePhase && `the first time slice is ${slicePhase / 10}% shorter`,
      clockStart && `the chip's clock starts at ${clockStart} ms`,
      randomSeed && "Math.random() gives other numbers than in a plain run",
      version1Chip && "boots take no time, and Math.random() gives the numbers of a version 1 token",
    ].filter((line) => typeof line === "string");
  }

  events(): string[] {
    const all = new Map([...this.kept, ...this.recent].sort(([first], [second]) => first - second));
    return [...all].flatMap(([number, line]) =>
      number === 0 || all.has(number - 1) ? [line] : ["…".padStart(12), line],
    );
  }

  private get when(): string {
    const { time, boots } = this.board!;
    return `at ${time.toFixed(3)} ms${boots > 1 ? `, in boot ${boots}` : ""}`;
  }

  private stalled(task: Task | undefined, stall: number): void {
    const where = task ? `${task.blocked ? "after" : "in"} ${task.describe()}` : "before the kernel's turn";
    const text = `a stall of ${stall} ms ${where}`;
    if (++this.stallCount <= STALLS_LISTED)
      this.stalls.push(`${this.when}, ${text}${task && this.site ? `, at ${this.site}` : ""}`);
    if (this.stallCount <= STALLS_WITH_CONTEXT) this.keepContext();
    this.add(`>> ${text}`);
  }

  /** Of the event that is added next. */
  private keepContext(): void {
    for (const [number, line] of [...this.recent].slice(-EVENTS_BEFORE)) this.kept.set(number, line);
    this.keepUntil = this.count + 1 + EVENTS_AFTER;
  }
}
