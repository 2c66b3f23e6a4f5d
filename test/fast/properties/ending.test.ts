/** Tasks with random nests of `try`, whose clean-up throws, loops, waits and ends other tasks, are deleted or stopped. */
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { configure, delay, Mutex, now, type Op, spawn, spend, type Task, TIMEOUT } from "xs-rtos";
import { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { start, stop } from "../../../src/core/start.js";
import { list, pick, record, testProperties, type ValueOf, Verdict } from "./properties.js";
import { runs } from "./runs.js";

const NAMES = {
  revival: "once deletion begins, nothing of a task runs but its finally blocks",
  completion: "every finally block begins, and one that neither blocks nor throws runs to its end",
  errors: "an error that leaves a deleted task's clean-up reaches the fault hook, once",
  skips: "there is a fault for skipped clean-up, and for nothing else",
  liveness: "delete ends a task at once, stop by its timeout, and no mutex stays locked",
};

type Statement =
  | { op: "loop" | "sleep" | "throw" | "deleteChild" | "stopChild"; ms: number }
  | { op: "catch" | "finally" | "withLock"; body: Statement[]; after: Statement[] };

function statements(depth: number, ops: string): fc.Arbitrary<any[]> {
  const simple = record({ op: pick(...ops.split(" ")), ms: pick(1, 2, 4) });
  if (depth === 0) return list(simple, 2, 1);
  const inner = statements(depth - 1, ops);
  const nest = record({ op: pick("catch", "finally", "finally", "finally", "withLock"), body: inner, after: inner });
  return list(fc.oneof(simple, nest, nest), 2, 1);
}

const programs = pick(
  "loop sleep",
  "loop sleep sleep throw",
  "loop loop sleep deleteChild",
  "loop sleep throw deleteChild stopChild",
).chain((ops) =>
  record({
    /** With null the kernel is not polled, as on a chip. */
    pointCost: pick(null, 0, 0.01),
    /** Each is the child of the one before. */
    tasks: list(record({ priority: pick(1, 2), statements: statements(3, ops) }), 4, 1),
    at: pick(0.5, 1, 2, 3, 5, 8),
    suspends: pick(false, false, true),
    /** Of `stop`. With null the task is deleted. */
    timeout: pick(null, null, null, 0, 1, 3, 1000),
  }),
);

/** One run of a `finally` block. */
interface CleanUp {
  readonly outer?: CleanUp;
  hasEnded?: boolean;
  hasThrown?: boolean;
  isWaiting?: boolean;
}

class Mortal {
  task!: Task;
  isCondemned = false;
  /** `try` statements whose `finally` block has not begun. */
  owed = 0;
  readonly cleanUps: CleanUp[] = [];
  /** The last that its clean-up threw while it was condemned. A later error or skip replaces one, as in JavaScript. */
  lastError: Error | undefined;
  readonly faults: Error[] = [];
  /** CPU time, which no timeout can cut short. */
  worked = 0;
}

function runToEnd(pointCost: number | null, main: () => void, fault: (error: unknown) => void): void {
  const board = new VirtualBoard({ pointCost: pointCost ?? 0, log() {}, warn() {}, fault });
  stop();
  start(pointCost === null ? { ...board.port, poll: undefined } : board.port, main);
  while (board.step(10_000));
}

function judge({ pointCost, tasks, at, suspends, timeout }: ValueOf<typeof programs>) {
  const verdict = new Verdict<keyof typeof NAMES>();
  const mortals = tasks.map(() => new Mortal());
  const mutex = new Mutex({ recursive: true, recover() {} });
  const worked = () => mortals.reduce((sum, mortal) => sum + mortal.worked, 0);

  function goOn(self: Mortal, within: CleanUp | undefined): void {
    verdict.require("revival", within || !self.isCondemned, `${self.task.name} went on outside its clean-up`);
    if (within) within.isWaiting = false;
  }

  function willWait(self: Mortal, within: CleanUp | undefined): void {
    self.lastError = undefined;
    if (within) within.isWaiting = true;
  }

  function condemn(mortal: Mortal): void {
    mortal.isCondemned = true;
    mortal.task.delete();
  }

  function* performAll(self: Mortal, all: Statement[], within?: CleanUp): Op<void> {
    for (const statement of all) {
      goOn(self, within);
      yield* perform(self, statement, within);
      goOn(self, within);
    }
  }

  function* perform(self: Mortal, statement: Statement, within?: CleanUp): Op<void> {
    const child = mortals[mortals.indexOf(self) + 1];
    switch (statement.op) {
      case "loop":
        for (let spent = 0; spent < statement.ms; spent++) {
          goOn(self, within);
          spend(1);
          self.worked++;
        }
        return;
      case "sleep":
        willWait(self, within);
        return yield* delay(statement.ms);
      case "throw": {
        const error = new Error("planned");
        for (let block = within; block; block = block.outer) block.hasThrown = true;
        self.lastError = self.isCondemned ? error : undefined;
        throw error;
      }
      case "deleteChild":
        if (child) condemn(child);
        return;
      case "stopChild":
        if (!child) return;
        willWait(self, within);
        yield* child.task.stop(statement.ms);
        child.isCondemned = true;
        return;
      case "withLock":
        willWait(self, within);
        return yield* mutex.withLock(() => (goOn(self, within), performAll(self, statement.body, within)));
      case "catch":
        try {
          yield* performAll(self, statement.body, within);
        } catch (error) {
          goOn(self, within);
          if (within && error === self.lastError) self.lastError = undefined;
          yield* performAll(self, statement.after, within);
        }
        return;
      case "finally":
        self.owed++;
        try {
          yield* performAll(self, statement.body, within);
        } finally {
          const block: CleanUp = { outer: within };
          self.owed--;
          self.cleanUps.push(block);
          yield* performAll(self, statement.after, block);
          block.hasEnded = true;
        }
    }
  }

  function* endRoot(): Op<void> {
    const [root] = mortals;
    yield* delay(at);
    if (suspends) root.task.suspend();
    const began = now() - worked();
    if (timeout === null) {
      condemn(root);
    } else {
      root.isCondemned = true;
      const wasCut = (yield* root.task.stop(timeout)) === TIMEOUT;
      verdict.require("skips", wasCut || !root.cleanUps.some(isSkipped), "stop skipped clean-up and did not time out");
    }
    verdict.require("liveness", now() - worked() <= began + (timeout ?? 0) + 1, `the root ended only at ${now()} ms`);
    verdict.require("liveness", root.task.state === "deleted", `the root is still ${root.task.state}`);
  }

  function main(): void {
    configure({ onFault: (error, task) => mortals[task!.number - 1].faults.push(error as Error) });
    mortals.forEach((mortal, index) => {
      const { priority, statements } = tasks[index];
      mortal.task = spawn({ priority }, () => performAll(mortal, statements));
    });
    spawn({ priority: 9 }, endRoot);
  }

  runToEnd(pointCost, main, (error) => verdict.require("skips", false, String(error)));
  for (const { task, owed, cleanUps, lastError, faults } of mortals) {
    const isCutShort = cleanUps.some((block) => !block.hasEnded && !block.hasThrown && !blocks(block, cleanUps));
    const complaints = faults.filter(({ message }) => message !== "planned");
    const hasWaited = cleanUps.some(({ isWaiting }) => isWaiting);
    verdict.require("completion", owed === 0 && !isCutShort, `${task.name} left clean-up undone`);
    verdict.require("errors", !lastError || faults.includes(lastError), `an error of ${task.name} was lost`);
    verdict.require("errors", new Set(faults).size === faults.length, `an error of ${task.name} was reported twice`);
    verdict.require(
      "skips",
      complaints.length > 0 || !cleanUps.some(isSkipped),
      `${task.name} skipped clean-up silently`,
    );
    verdict.require("skips", complaints.length === 0 || hasWaited, `${task.name} had the fault ${complaints[0]}`);
    verdict.require("liveness", task.state === "deleted" && mutex.owner !== task, `${task.name} is ${task.state}`);
  }
  return verdict;
}

/** A wait in a block is also one in the blocks that it is part of. */
const blocks = (block: CleanUp, all: CleanUp[]) =>
  block.isWaiting || all.some((inner) => inner.outer === block && blocks(inner, all));
const isSkipped = ({ hasEnded, isWaiting }: CleanUp) => !hasEnded && isWaiting;

testProperties(NAMES, programs, judge, runs(1500, 20));

/** Deletes a tree of tasks, each from its parent's `finally` block. Returns the most frames that any block ran under. */
function framesToDelete(parents: number[]): number {
  const { stackTraceLimit } = Error;
  const tasks: Task[] = [];
  let [frames, cleanedUp] = [0, 0];
  function* member(index: number): Op<void> {
    try {
      yield* delay(Infinity);
    } finally {
      cleanedUp++;
      frames = Math.max(frames, new Error().stack!.split("\n").length);
      for (const [child, parent] of parents.entries()) if (parent === index) tasks[child + 1].delete();
    }
  }
  function main(): void {
    for (let index = 0; index <= parents.length; index++) tasks.push(spawn({}, () => member(index)));
    spawn({}, function* () {
      tasks[0].delete();
      expect([cleanedUp, tasks.filter(({ state }) => state !== "deleted")]).toEqual([tasks.length, []]);
    });
  }
  const faults: unknown[] = [];
  Error.stackTraceLimit = Infinity;
  runToEnd(null, main, (error) => faults.push(error));
  Error.stackTraceLimit = stackTraceLimit;
  expect(faults).toEqual([]);
  return frames;
}

test("a tree of tasks is deleted whole, in no more stack than two levels take", () => {
  const trees = list(pick(0, 0, 0, 1, 2), 12).map((steps) => steps.map((back, child) => Math.max(0, child - back)));
  const holds = fc.property(trees, (parents) => {
    expect(framesToDelete(parents)).toBeLessThanOrEqual(framesToDelete([0]));
  });
  fc.assert(holds, runs(20, 21));
});
