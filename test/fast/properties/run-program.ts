import { createContext, Script } from "node:vm";
import { configure, Interrupt, now, spawn, Timer } from "xs-rtos";
import { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { observe } from "../../../src/core/observer.js";
import { start, stop } from "../../../src/core/start.js";
import { act } from "./actions.js";
import { checkIdle, checkOvertaking, checkRunning, checkTurns } from "./invariants.js";
import type { Program } from "./programs.js";
import { PLANNED_FAULT, taskBody } from "./task-body.js";
import { World } from "./world.js";

/** Far more turns of the event loop than any of the programs needs. */
const MAX_TURNS = 10_000;

const context = createContext();
const script = new Script("action()");

/** A corrupted list makes the kernel loop for ever, which jest's own time-out cannot stop. */
function withTimeLimit(action: () => void): void {
  context.action = action;
  script.runInContext(context, { timeout: 20_000 });
  context.action = undefined;
}

/** Runs the program until that time, or until nothing is left to happen, and leaves the kernel as it then is. */
export function runProgram(program: Program, until = Infinity): World {
  const { pointCost, mode, timeSlice, tasks, events } = program;
  const world = new World(program);
  const board = new VirtualBoard({
    pointCost: pointCost ?? 0,
    log() {},
    warn() {},
    fault(error: any, origin) {
      const isPlanned = error.message === PLANNED_FAULT || /^Deadlock/.test(error.message);
      if (!isPlanned) world.require("faults", false, `${origin}: ${error.stack}`);
    },
  });

  function handle(index: number): void {
    world.handledEvents.add(index);
    world.require(
      "timing",
      now() >= events[index].at,
      `the ${events[index].from} of ${events[index].at} ms came early`,
    );
    events[index].actions.forEach((action) => act(world, action));
  }

  function main(): void {
    configure({ mode, timeSlice });
    world.actors.forEach((actor, index) => {
      actor.task = spawn({ name: `t${index}`, priority: actor.basePriority }, () =>
        taskBody(world, actor, tasks[index]),
      );
    });
    new Interrupt({ channel: 0 }, handle);
    events.forEach(({ at, from }, index) => {
      if (from === "interrupt") board.inHardware(at, () => board.port.interrupts.post(0, index));
      else if (from === "callback") board.inEventLoop(at, () => handle(index));
      else new Timer({ period: at }, () => handle(index)).start();
    });
    checkTurns(world);
    observe({
      running(who) {
        if (who === null) return checkIdle(world);
        const actor = world.actors.find(({ task }) => task === who);
        if (!actor) return;
        checkTurns(world, actor);
        checkRunning(world, actor);
        if (actor.pending) actor.pending.inDoubt = true;
      },
      countChanged: (object, count) => checkOvertaking(world, object, count),
      taskChanged(changed) {
        checkTurns(world);
        const pending = world.actors.find(({ task }) => task === changed)?.pending;
        if (!pending || changed.state !== "blocked") return;
        pending.inDoubt = false;
        pending.deadline ??= now() + (pending.timeout ?? Infinity);
      },
    });
  }

  stop();
  start(pointCost === null ? { ...board.port, poll: undefined } : board.port, main);
  let turns = 0;
  withTimeLimit(() => {
    while (turns < MAX_TURNS && board.step(until)) turns++;
  });
  world.require("faults", turns < MAX_TURNS, "the program did not end");
  return world;
}
