/** What must hold while a random program runs. Each check uses the public API and the test's own record alone. */
import { currentTask, now, type Task } from "xs-rtos";
import { CHANNELS } from "./programs.js";
import { receiving, type Wish } from "./wishes.js";
import type { Actor, World } from "./world.js";

const blocked = (world: World) => world.actors.filter(({ task }) => task.state === "blocked");

/** The other blocked tasks that wait in the same line as `wish`, for more than there is. */
export function unservedBeside(world: World, own: Task | undefined, { line }: Wish): Task[] {
  return blocked(world)
    .filter(
      ({ task, pending }) =>
        task !== own && line && pending?.wishes.some((wish) => wish.line === line && !wish.isAvailable()),
    )
    .map(({ task }) => task);
}

/** Whether the wish can be granted, and nobody can be ahead of it. */
export function isDue(world: World, task: Task, wish: Wish): boolean {
  const woken = world.actors
    .filter(
      ({ task, pending }) =>
        task.state === "ready" && pending?.wishes.some(({ writesTo }) => writesTo && writesTo === wish.writesTo),
    )
    .map(({ task }) => task);
  const others = [...unservedBeside(world, task, wish), ...woken];
  return wish.isAvailable() && others.every(({ priority }) => priority < task.priority);
}

/** Each blocked task lends its base priority to every owner along its chain of mutexes. */
function expectedPriorities(world: World): Map<Actor, number> {
  const priorities = new Map(world.actors.map((actor) => [actor, actor.basePriority]));
  for (const lender of world.actors) {
    const visited = new Set<Actor>();
    for (let actor: Actor | undefined = lender; actor && !visited.has(actor);) {
      visited.add(actor);
      priorities.set(actor, Math.max(priorities.get(actor)!, lender.basePriority));
      const owner: unknown = actor.task.state === "blocked" && actor.pending?.mutex?.owner;
      actor = world.actors.find(({ task }) => task === owner);
    }
  }
  return priorities;
}

/** Holds between any two kernel calls, whoever makes them. */
export function checkAlways(world: World): void {
  for (const [{ task, suspended, deleted, pending }, priority] of expectedPriorities(world)) {
    const { name, state } = task;
    if (state === "deleted") continue;
    world.require("inheritance", task.priority === priority, `${name} has priority ${task.priority}, not ${priority}`);
    world.require("states", !deleted && suspended === (state === "suspended"), `${name} should not be ${state}`);
    world.require("states", state !== "blocked" || pending, `${name} is blocked outside any waiting call`);
  }
  const { semaphore, pool } = world.objects;
  world.require("items", semaphore.count === world.semaphoreCount, "the semaphore's count is wrong");
  world.require("items", pool.free + world.acquired.length === pool.total, "the pool's free count is wrong");
}

/** Holds after each of a task's preemption points. */
export function checkAfterStep(world: World, actor: Actor): void {
  const { name, state } = actor.task;
  world.require("states", state === "running", `${name} runs while it is ${state}`);
  checkAlways(world);
  checkRunning(world, actor);
}

/** Also holds when a task is given the CPU, where the kernel is still in the middle of ending its wait. */
export function checkRunning(world: World, actor: Actor): void {
  if (world.pinned) return world.require("urgency", world.pinned === actor, "a task ran inside another's section");
  const { name, priority } = actor.task;
  world.require("states", !actor.suspended && !actor.deleted, `${name} runs while it is suspended or deleted`);
  checkNothingOverdue(world);
  if (world.program.mode !== "preemptive") return;
  for (const { task } of world.actors) {
    if (task.priority > priority)
      world.require("urgency", task.state !== "ready", `${name} runs ahead of ${task.name}`);
  }
  // Nobody inherits from a task that is blocked on a free mutex, so that would be an unbounded inversion.
  for (const { task, pending } of blocked(world)) {
    const isInverted = task.priority > priority && pending?.mutex && !pending.mutex.owner;
    world.require("inheritance", !isInverted, `${name} runs while the more urgent ${task.name} waits for a free mutex`);
  }
}

/** Call whenever a task may have changed, and with the task that is given the CPU, if one is. */
export function checkTurns(world: World, dispatched?: Actor): void {
  const mine = dispatched?.place;
  for (const actor of world.actors) {
    const { task, place } = actor;
    const isPassedOver = mine && place?.priority === mine.priority && place.ticket < mine.ticket;
    world.require("turns", !isPassedOver, `${task.name} has been ready for longer than the equal that runs`);
    if (task.state !== "ready") actor.place = undefined;
    else if (place?.priority !== task.priority) actor.place = { priority: task.priority, ticket: world.tickets++ };
  }
}

/** Call when the count of any object changes. */
export function checkOvertaking(world: World, object: unknown, count: number): void {
  const before = world.used.get(object) ?? 0;
  const sender = currentTask();
  world.used.set(object, count);
  if (!sender || count <= before) return;
  for (const { task, pending } of blocked(world)) {
    const lacksRoom = pending?.wishes.some((wish) => wish.writesTo === object && !wish.fitsBeside!(before));
    world.require("fairness", !lacksRoom || task.priority <= sender.priority, `${sender.name} overtook ${task.name}`);
  }
}

export function checkIdle(world: World): void {
  checkAlways(world);
  checkNothingOverdue(world);
  for (const { task } of world.actors) {
    world.require("urgency", !["ready", "running"].includes(task.state), `the CPU idles while ${task.name} is ready`);
  }
  for (const { task, pending } of blocked(world)) {
    const isAvailable = pending?.mutex
      ? !pending.mutex.owner
      : pending?.wishes.some((wish) => isDue(world, task, wish));
    world.require("wake-ups", !isAvailable, `${task.name} stays blocked on something available`);
  }
  for (const { name, owner } of world.objects.mutexes) {
    world.require("ownership", owner?.state !== "deleted", `an ended task owns ${name}`);
  }
}

function checkNothingOverdue(world: World): void {
  for (const { task, pending } of blocked(world)) {
    world.require("timing", now() < (pending?.deadline ?? Infinity), `${task.name} is blocked past its deadline`);
  }
  world.program.events.forEach(({ at, from }, index) => {
    const isOverdue = from !== "callback" && at <= now() && !world.handledEvents.has(index);
    world.require("timing", !isOverdue, `the ${from} of ${at} ms has not run by ${now()} ms`);
  });
}

/** Call when nothing is left to happen. It empties the channels, and runs no task. */
export function checkAtEnd(world: World): void {
  for (const { task, pending, started, cleanedUp } of world.actors) {
    if (task.state === "deleted")
      world.require("states", cleanedUp || !started, `${task.name} skipped its finally block`);
    else if (task.state === "blocked")
      world.require("timing", pending?.timeout === undefined, `${task.name} never timed out`);
    else if (pending?.inDoubt) pending.wishes.forEach((wish) => wish.cutShort?.());
  }
  for (const channel of CHANNELS) {
    const drain = receiving(world, channel, 3);
    for (let result, limit = 10; limit > 0 && (result = drain.attempt!()) !== undefined; limit--)
      drain.completed(result);
    const { sent, maybeSent, received, maybeTaken, discarded, issued } = world.ledgers[channel];
    // Past this, a byte no longer has a number of its own.
    if (issued > 256) continue;
    const lost = sent.filter((id) => !received.includes(id));
    const invented = received.filter((id) => !sent.includes(id) && !maybeSent.includes(id));
    world.require("items", new Set(received).size === received.length, `${channel} gave an item twice: ${received}`);
    world.require("items", invented.length === 0, `${channel} gave ${invented}, which was not sent`);
    world.require("items", lost.length <= maybeTaken + discarded, `${channel} lost ${lost}`);
  }
}
