/**
 * The lone waiter's short cut, which makes a hop three times cheaper.
 *
 * Usually a queue or a semaphore is empty, one task waits on it, and that task is the next to run once an item comes.
 * The general path would link the task into the wait list, store the item, move the task to the ready list and then
 * have it fetch the item. Here the task is *parked* beside the list, and the item is *handed* to it: it stays in a
 * variable until the task runs, which it does before any other.
 *
 *     channel.parked     false: the general path applies
 *                        null:  it is empty, and nobody waits
 *                        task:  it is empty, and only this task waits. If the task is `handed`, one item is on its way
 *
 * No firmware can tell the two paths apart. Whatever else touches the channel or the task, or readies another task,
 * first calls `unpark` or one of its two wrappers, and then finds everything as the general path would have left it.
 */
import { NEVER } from "./alarms.js";
import type { Channel } from "./channel.js";
import { readClock } from "./port.js";
import { observer } from "./observer.js";
import { SWITCH } from "./op.js";
import { guarded, raiseDue, ready, requestRescheduleFor, running, setRunning } from "./scheduler.js";
import type { Task } from "./task.js";
import { renewDeadline, wait } from "./waitable.js";
import { completed } from "./waker.js";

/** A ready task that comes before all of `ready`. It is still parked, and `handedItem` is for it. */
export let handed: Task | null = null;
export let handedItem: unknown;

// Parking.

/** `yield* channel.receive()` or `.take()`, without a timeout. */
export function $receive(channel: Channel): unknown {
  if (canPark(channel)) return parkRunning(channel, NEVER);
  return wait(channel);
}

/** @inline The same with a timeout. A task's first timed wait makes its deadline, and so takes the general path. */
export function receiveWithin(channel: Channel, timeout: number | undefined): unknown {
  if (canPark(channel) && running.deadline && typeof timeout === "number" && timeout > 0 && timeout < NEVER) {
    renewDeadline(running, readClock!() + timeout);
    return parkRunning(channel, running.until);
  }
  return wait(channel, timeout);
}

/** @inline */
function canPark(channel: Channel): boolean {
  return !guarded && channel.parked === null;
}

/** @inline */
function parkRunning(channel: Channel, until: number): typeof SWITCH {
  channel.parked = running;
  running.wait = channel;
  if (observer) {
    observer.blocking?.(running, until);
    observer.taskChanged?.(running);
  }
  return SWITCH;
}

/** @inline For a task that blocks on the general path. A waiter with an argument wants something other than the item. */
export function parkOrEnlist(channel: Channel, task: Task): void {
  if (channel.parked || channel.first || task.argument !== undefined) channel.enlist(task);
  else channel.parked = task;
}

/** @inline The channel has been emptied on the general path, and nobody waits on it. */
export function allowParking(channel: Channel): void {
  channel.parked = null;
}

/** @inline Whether the task is parked, and has not been handed anything. */
export function isParked(task: Task): boolean {
  return (task.wait as Channel | null)?.parked === task && handed !== task;
}

// Handing over.

/** `yield* queue.send(item)`, without a timeout. */
export function $send(queue: Channel & { $send(item: unknown): unknown }, item: unknown): unknown {
  if (guarded) return queue.$send(item);
  if (!handsOver(queue, item)) return queue.put(item) ? completed(undefined) : queue.$send(item);
  if (handed!.priority > running.priority) {
    raiseDue();
    return SWITCH;
  }
}

/** @inline Adds an item without waiting. False if there is no room. */
export function offer(channel: Channel, item?: unknown): boolean {
  if (!handsOver(channel, item)) return channel.put(item);
  requestRescheduleFor(handed!);
  return true;
}

/** @inline False, and nothing has changed, unless the channel has a parked task that would be the next to run. */
function handsOver(channel: Channel, item: unknown): boolean {
  if (handed) return false;
  handed = channel.parked as Task | null;
  if (handed && (!ready || ready.priority < handed.priority)) {
    handedItem = item;
    if (observer) {
      observer.countChanged?.(channel, 1);
      observer.taskChanged?.(handed);
    }
    return true;
  }
  handed = null;
  return false;
}

/** @inline Whether an item of the channel's is on its way to its task. */
export function isHandingOver(channel: Channel): boolean {
  return handed !== null && handed === channel.parked;
}

/** @inline Whether the channel stores no item, and none can be on its way. */
export function isPlainlyEmpty(channel: Channel): boolean {
  return !channel.stored && !handed;
}

/** @inline The handed task gets the CPU and its wait ends. It must be resumed with `handedItem`. */
export function runHanded(): void {
  setRunning(handed!);
  handed = null;
  if (observer) {
    observer.countChanged?.(running.wait as Channel, 0);
    endHandedWait();
    observer.running?.(running);
  } else {
    endHandedWait();
  }
}

/** @inline */
function endHandedWait(): void {
  (running.wait as Channel).parked = running.wait = null;
  running.until = 0;
}

/** @inline So that the last item can be collected. */
export function forgetHandedItem(): void {
  handedItem = undefined;
}

// Going back to the general path.

/** @inline */
export function unpark(channel: Channel): void {
  if (channel.parked) enlistParked(channel);
  else channel.parked = false;
}

function enlistParked(channel: Channel): void {
  const task = channel.parked as Task;
  channel.parked = false;
  channel.first = task;
  task.listed = true;
  if (task !== handed) return;
  handed = null;
  channel.put(handedItem);
}

/** @inline Call before acting on a task that may be waiting. */
export function unparkTask(task: Task): void {
  if (task.wait && (task.wait as Channel).parked === task) enlistParked(task.wait as Channel);
}

/** @inline Call before changing the order of the ready tasks. */
export function takeBackHandedItem(): void {
  if (handed) enlistParked(handed.wait as Channel);
}

export function resetHandOver(): void {
  handed = null;
  forgetHandedItem();
}
