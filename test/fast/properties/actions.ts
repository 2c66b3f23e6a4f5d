/** The steps of a random program that do not wait. Each is atomic with its entry in the record. */
import { abortWait, notify, spend } from "xs-rtos";
import { checkAlways } from "./invariants.js";
import type { Action } from "./programs.js";
import { receiving, sending } from "./wishes.js";
import { type Actor, Item, type World } from "./world.js";

/** Call just before the actor is deleted or stopped. */
export function abandonLocks(world: World, actor: Actor): void {
  for (const mutex of world.objects.mutexes) {
    if (mutex.owner === actor.task && !actor.cleanedUp) world.abandoned.set(mutex, actor);
    if (mutex.owner === actor.task) world.maybeAbandoned.add(mutex);
  }
}

export function act(world: World, action: Action): void {
  const { semaphore, events, pool, mailbox } = world.objects;
  const target = world.actor("task" in action ? action.task : 0);
  switch (action.op) {
    case "trySend":
    case "tryReceive": {
      const wish = (action.op === "trySend" ? sending : receiving)(world, action.channel, action.size);
      const result = wish.attempt!();
      if (result !== undefined) wish.completed(result);
      break;
    }
    case "reset":
      world.ledgers[action.channel].discarded += world.objects[action.channel].reset();
      break;
    case "overwrite": {
      const ledger = world.ledgers.mailbox;
      ledger.discarded += mailbox.count;
      ledger.sent.push(...ledger.issue(1));
      mailbox.overwrite(new Item(ledger.sent.at(-1)!));
      break;
    }
    case "give":
      if (world.semaphoreCount < semaphore.max) world.semaphoreCount++;
      semaphore.give();
      break;
    case "tryTake":
      if (semaphore.tryTake()) world.semaphoreCount--;
      break;
    case "release":
      if (world.acquired.length > 0) pool.release(world.acquired.shift()!);
      break;
    case "setBits":
      events.set(action.mask);
      break;
    case "clearBits":
      events.clear(action.mask);
      break;
    case "notify":
      target.notifications++;
      notify(target.task);
      break;
    case "suspend":
      target.suspended = true;
      target.task.suspend();
      break;
    case "resume":
      target.suspended = false;
      target.task.resume();
      break;
    case "delete":
      abandonLocks(world, target);
      target.deleted = true;
      target.task.delete();
      break;
    case "abort":
      if (abortWait(target.task)) target.pending!.aborted = true;
      break;
    case "setPriority":
      target.basePriority = action.priority;
      target.task.setPriority(action.priority);
      break;
    case "work":
      spend(action.ms);
  }
  checkAlways(world);
}
