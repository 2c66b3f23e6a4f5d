import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { listTasks } from "xs-rtos";
import * as alarms from "../../../src/core/alarms.js";
import * as scheduler from "../../../src/core/scheduler.js";
import { programs } from "./programs.js";
import { runProgram } from "./run-program.js";
import { runs } from "./runs.js";
import { Item, type World } from "./world.js";

/** Follows properties. It cannot see into closures or generators: the test with the collector covers those. */
function reachableFrom(...roots: unknown[]): unknown[] {
  const found = new Set(roots);
  for (const value of found) {
    if (typeof value === "object" && value !== null) for (const next of Object.values(value)) found.add(next);
  }
  return [...found];
}

/** Every task but one goes, so that the kernel is still in use. A task that joins or stops another may keep it. */
function endTasks(world: World) {
  const survivor = listTasks().find(({ waitsTo }) => waitsTo && !/join|stop/.test(waitsTo))?.task;
  for (const { task } of world.actors) if (task !== survivor) task.delete();
  return world.actors.filter(({ task }) => task.state === "deleted");
}

test("no object, live task or kernel variable leads to an ended task or a received item", () => {
  // A run that is cut short has timeouts pending.
  const holds = fc.property(programs, fc.constantFrom(0.5, 2, 5, Infinity), (program, until) => {
    const world = runProgram(program, until);
    const ended = endTasks(world).map(({ task }) => task);
    const reachable = reachableFrom(world.objects, listTasks(), alarms, scheduler);
    expect(ended.filter((task) => reachable.includes(task)).map(({ name }) => name)).toEqual([]);
    for (const task of listTasks()) task.task.delete();
    for (const queue of [world.objects.queue, world.objects.mailbox]) {
      expect(reachableFrom(queue).filter((value) => value instanceof Item).length).toBe(queue.count);
    }
  });
  fc.assert(holds, runs(1600, 10));
});

test("an ended task's handle keeps no body, item, kernel object or other task", () => {
  const holds = fc.property(programs, (program) => {
    const world = runProgram(program);
    const others = new Set([...Object.values(world.objects).flat(), ...world.actors.map(({ task }) => task)]);
    for (const { task } of endTasks(world)) {
      const kept = reachableFrom(task).filter(
        (value: any) =>
          (value !== task && others.has(value)) ||
          value instanceof Item ||
          ArrayBuffer.isView(value) ||
          value?.[Symbol.toStringTag] === "Generator",
      );
      expect(kept.map((value: any) => value.constructor.name)).toEqual([]);
    }
  });
  fc.assert(holds, runs(400, 11));
});

test("the collector frees every ended task while the kernel and its objects live on", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const forget = (actor: any) => [new WeakRef(actor.task), (actor.task = undefined)][0]!;
  const holds = fc.asyncProperty(programs, async (program) => {
    const world = runProgram(program);
    const references = endTasks(world).map(forget);
    const kept = () => references.flatMap((reference) => reference.deref()?.name ?? []);
    // A WeakRef keeps its target until the job ends, and V8's background compiler may keep one a little longer.
    for (let tries = 0; tries < 10 && kept().length > 0; tries++) {
      await setTimeout(tries * 20);
      collect();
    }
    expect(kept()).toEqual([]);
    expect(listTasks().length).toBe(world.actors.length - references.length);
  });
  await fc.assert(holds, { ...runs(5, 12), endOnFailure: true });
});
