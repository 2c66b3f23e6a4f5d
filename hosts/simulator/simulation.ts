/** The kernel on a virtual board, driven from Node. The same firmware and options always give the same run. */
import { type VirtualBoardOptions, VirtualBoard } from "../../ports/virtual/virtual-board.js";
import { checkFunction, checkInteger, checkOptions, checkRange } from "../../src/checks.js";
import { show } from "../../src/host.js";
import { observe } from "../../src/observer.js";
import { USER_CHANNELS } from "../../src/port.js";
import type { Warning } from "../../src/reports.js";
import { start, stop } from "../../src/start.js";
import type { Task } from "../../src/task.js";
import { stepWithPromiseJobs } from "./promise-jobs.js";

export interface SimulationOptions {
  /** The virtual ms that each preemption point and each switch takes. Default 0.01. */
  pointCost?: number;
  /** How many interrupt events can wait for their handlers. Default 32, as on the boards. */
  ringSize?: number;
  /** Takes the firmware's log lines, in place of `logs`. */
  onLog?: (line: string) => void;
}

/** What the CLI and the explorer add. */
export interface SimulationSetup extends Partial<Pick<VirtualBoardOptions, "pointCost" | "warn">> {
  /** Called before the kernel starts. Observers added here see `main`. */
  prepare?: (board: VirtualBoard) => void;
}

/** An error that ended a task or escaped a handler or callback, and that no fault hook took. Its `cause` is that error. */
export class FirmwareFault extends Error {
  constructor(cause: unknown, origin: string) {
    super(`${origin} failed: ${isError(cause) ? cause.message : show(cause)}`, { cause });
    // The frames that matter are the firmware's, not those of the loop that noticed.
    const frames = isError(cause) ? (cause.stack?.match(/^ +at .*/gm) ?? []) : [];
    this.stack = [`Error: ${this.message}`, ...frames].join("\n");
  }
}

/** Not `instanceof`: under jest, errors come from more than one realm. */
function isError(value: unknown): value is Error {
  return Object.prototype.toString.call(value) === "[object Error]";
}

const DEFAULT_CONDITION_TIMEOUT = 60_000;

let current: Simulation | undefined;

export class Simulation {
  /** The firmware's log lines so far. */
  readonly logs: string[] = [];
  /** Every warning so far, whether or not a hook took it. */
  readonly warnings: Warning[] = [];
  /** @internal */
  readonly board: VirtualBoard;
  private readonly faults: FirmwareFault[] = [];
  private readonly tasksByName = new Map<string, Task>();
  private isRunning = false;

  /** @internal */
  constructor(main: () => unknown, options: SimulationOptions, setup: SimulationSetup = {}) {
    checkOptions("simulate()", options, "pointCost ringSize onLog");
    const { pointCost, ringSize, onLog = (line): void => void this.logs.push(line) } = options;
    if (pointCost !== undefined) checkRange("simulate()", "pointCost", pointCost, 0, 1000);
    if (ringSize !== undefined) checkInteger("simulate()", "ringSize", ringSize, 1, 0xffff);
    checkFunction("simulate()", "onLog", onLog);
    if (current?.isRunning) throw new Error("The last simulation is still running. Await its runFor() or runUntil().");
    current?.dispose();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;

    this.board = new VirtualBoard({
      pointCost: setup.pointCost ?? pointCost,
      ringSize,
      log: onLog,
      warn: setup.warn ?? ((): void => {}),
      fault: (error, origin) => this.faults.push(new FirmwareFault(error, origin)),
    });
    observe({
      warned: (warning) => this.warnings.push(warning),
      taskChanged: (task) => this.tasksByName.set(task.name, task),
    });
    setup.prepare?.(this.board);
    start(this.board.port, main);
  }

  /** The virtual clock, in ms. */
  get now(): number {
    return this.board.time;
  }

  /** Runs everything that happens in the next `ms`, the last instant included. Rejects with the first `FirmwareFault`. */
  async runFor(ms: number): Promise<void> {
    checkRange("runFor()", "the time", ms, 0, Number.MAX_SAFE_INTEGER);
    await this.run(this.now + ms);
  }

  /** Runs until the clock reads `time`, or until `condition` holds. It is an error if it does not within `timeout` ms. */
  runUntil(time: number): Promise<void>;
  runUntil(condition: () => unknown, timeout?: number): Promise<void>;
  async runUntil(goal: number | (() => unknown), timeout = DEFAULT_CONDITION_TIMEOUT): Promise<void> {
    if (typeof goal !== "function") {
      checkRange("runUntil()", "the time", goal, 0, Number.MAX_SAFE_INTEGER);
      await this.run(goal);
      return;
    }
    checkRange("runUntil()", "the timeout", timeout, 0, Number.MAX_SAFE_INTEGER);
    if (await this.run(this.now + timeout, goal)) return;
    throw new Error(`runUntil(): the condition did not hold within ${timeout} ms of virtual time: ${String(goal)}`);
  }

  /** Calls `callback` from the host's event loop at `time`, as a Moddable callback would be called. */
  at(time: number, callback: () => void): void {
    checkFunction("at()", "the callback", callback);
    this.board.inEventLoop(this.checkedTime("at()", time), callback);
  }

  /** A promise that is fulfilled with `value` at `time`. */
  resolveAt<T = void>(time: number, value?: T): Promise<T> {
    this.checkedTime("resolveAt()", time);
    return new Promise((resolve) => this.at(time, () => resolve(value as T)));
  }

  /** A promise that is rejected with `error` at `time`. */
  rejectAt(time: number, error: unknown): Promise<never> {
    this.checkedTime("rejectAt()", time);
    return new Promise((_resolve, reject) => this.at(time, () => reject(error)));
  }

  /** Drives a pin, now or at `time`. A change of level is an edge. */
  setPin(pin: number, level: 0 | 1, time = this.now): void {
    checkInteger("setPin()", "pin", pin, 0, 255);
    checkInteger("setPin()", "level", level, 0, 1);
    this.inHardware("setPin()", time, () => this.board.interrupts.setPin(pin, level));
  }

  /** Posts an event to a channel as your own C ISR would, now or at `time`. */
  post(channel: number, value = 0, time = this.now): void {
    checkInteger("post()", "channel", channel, 0, USER_CHANNELS - 1);
    checkInteger("post()", "value", value, -0x80000000, 0x7fffffff);
    this.inHardware("post()", time, () => {
      if (this.board.interrupts.open.has(channel)) this.board.port.interrupts.post(channel, value);
      else this.board.port.fault(new Error(`No interrupt has channel ${channel}. Create one first.`), "post()");
    });
  }

  /** The task of this name, ended or not. Of several, the one that changed last. */
  task(name: string): Task {
    const task = this.tasksByName.get(name);
    if (task) return task;
    const known = [...this.tasksByName.keys()].map((each) => `"${each}"`).join(", ");
    throw new Error(`No task is named "${name}". So far there are: ${known || "none"}.`);
  }

  /** Forgets the firmware, without running any of its code. Starting another simulation does this too. */
  dispose(): void {
    if (current !== this) return;
    current = undefined;
    stop();
  }

  /** @internal True if it stopped because `condition` held. */
  async run(limit: number, condition?: () => unknown): Promise<boolean> {
    this.checkCurrent();
    if (this.isRunning) throw new Error("The simulation is running already. Await each runFor() and runUntil().");
    let isMet = false;
    let conditionError: { error: unknown } | undefined;
    const mustStop = (): boolean => {
      try {
        isMet ||= Boolean(condition?.());
      } catch (error) {
        conditionError ??= { error };
      }
      return isMet || conditionError !== undefined || this.faults.length > 0;
    };
    this.isRunning = true;
    this.board.shouldPause = mustStop;
    try {
      await stepWithPromiseJobs(() => current === this && !mustStop() && this.board.step(limit));
    } finally {
      this.isRunning = false;
    }
    mustStop();
    if (this.faults.length > 0) throw this.faults.shift();
    if (conditionError) throw conditionError.error;
    return isMet;
  }

  private inHardware(call: string, time: number, action: () => void): void {
    if (this.checkedTime(call, time) === this.now) action();
    else this.board.inHardware(time, action);
  }

  private checkedTime(call: string, time: number): number {
    this.checkCurrent();
    checkRange(call, "the time", time, this.now, Number.MAX_SAFE_INTEGER);
    return time;
  }

  private checkCurrent(): void {
    if (current === this) return;
    throw new Error("This simulation has ended: it was disposed of, or another was started. Only one runs at a time.");
  }
}

/** Calls the firmware's `main` at time 0. Its tasks run when the simulation does. Ends any earlier simulation. */
export function simulate(main: () => unknown, options: SimulationOptions = {}): Simulation {
  return new Simulation(main, options);
}
