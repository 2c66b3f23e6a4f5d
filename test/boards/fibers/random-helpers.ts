/** What the random programs call, and the player that ends each at every point. It all runs on XS. */
import { configure, delay, type Op, spawn } from "xs-rtos";
import { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { start, stop } from "../../../src/core/start.js";

export type Program = () => Op<unknown>;

/** Longer programs are ended at this many of their points. */
const MAX_ENDINGS = 24;
const RUN_MS = 150;

let trace: string[] = [];
let collect = () => {};

export function note(id: number, isCleanUp: boolean, ...values: unknown[]) {
  trace.push(`${isCleanUp ? "clean-up" : "work"} ${id} ${values.join()}`);
}

export const opened = (id: number) => void trace.push(`opened ${id}`);
export const closed = (id: number) => void trace.push(`closed ${id}`);
export const last = <T>(_unused: unknown, op: T) => op;

export function* items(id: number) {
  try {
    opened(id);
    yield* [3, 4];
  } finally {
    closed(id);
  }
}

export function* run(op: Op<unknown>): Op<unknown> {
  return yield* op;
}

// Nothing shows these two to be task code, so the compiler leaves them as they are.

export function* relay(op: any) {
  return yield* op;
}

export function* guarded(body: any) {
  try {
    opened(0);
    return yield* body();
  } finally {
    closed(0);
  }
}

class Base {
  constructor(private readonly procedure: (...values: unknown[]) => Op<unknown>) {}

  *run(...values: unknown[]): Op<unknown> {
    return yield* this.#call(values);
  }

  *#call(values: unknown[]): Op<unknown> {
    return yield* this.procedure(...values);
  }
}

export class Derived extends Base {
  override *run(...values: unknown[]): Op<unknown> {
    return yield* super.run(...values);
  }
}

/** Each point takes a millisecond, so a more urgent task that wakes at `time` ends the program at that point. */
function play(program: Program, how?: "delete" | "stop", time = 0): { trace: string[]; duration: number } {
  trace = [];
  const record = (line: string) => void trace.push(line);
  const board = new VirtualBoard({
    pointCost: 1,
    ringSize: 8,
    log: record,
    warn: record,
    fault: (error) => record(`fault ${(error as Error).message}`),
  });
  let duration = RUN_MS;
  // Collection moves what the saved frames point to: at each point of an undisturbed run, and around each ending.
  const poll = () => {
    if (!how || (board.time >= time && board.time < time + 4)) collect();
    return board.port.poll!();
  };
  start({ ...board.port, poll }, () => {
    configure({ overrunBudget: Infinity });
    const subject = spawn({ name: "subject" }, program);
    spawn({ priority: 2 }, function* () {
      if (how) {
        yield* delay(time);
        record("ending");
        if (how === "delete") subject.delete();
        else record(`stopped ${String(yield* subject.stop(12))}`);
      }
      try {
        record(`result ${yield* subject.join()}`);
      } catch {
        record("no result");
      }
      duration = board.time;
    });
  });
  while (board.step(RUN_MS + time));
  stop();
  return { trace, duration };
}

/** Reports each run's name and trace as JSON. */
export function playAll(programs: Program[], report: (json: string) => void, collectGarbage = () => {}): void {
  collect = collectGarbage;
  programs.forEach((program, index) => {
    const { trace, duration } = play(program);
    report(JSON.stringify([`program ${index}`, trace]));
    for (let time = 1; time < duration; time += Math.ceil(duration / MAX_ENDINGS)) {
      for (const how of ["delete", "stop"] as const) {
        report(JSON.stringify([`program ${index}, ${how} at ${time}`, play(program, how, time).trace]));
      }
    }
  });
}
