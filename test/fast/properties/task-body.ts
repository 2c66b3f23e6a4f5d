/** A random program's task. It is compiled as firmware is. */
import {
  AbandonedError,
  delay,
  delayUntil,
  enterCritical,
  exitCritical,
  lockScheduler,
  type Mutex,
  now,
  type Op,
  select,
  TIMEOUT,
  unlockScheduler,
} from "xs-rtos";
import { abandonLocks, act } from "./actions.js";
import { checkAfterStep, checkAlways, isDue } from "./invariants.js";
import type { Program, Step } from "./programs.js";
import { meeting, wishFor } from "./wishes.js";
import type { Actor, Pending, World } from "./world.js";

export const PLANNED_FAULT = "the program's own throw";

export function* taskBody(world: World, actor: Actor, plan: Program["tasks"][0]): Op<void> {
  const { start, rounds, steps, cleanUp, tidy } = plan;
  const { mutexes } = world.objects;
  const holds = (mutex: Mutex) => actor.locks.includes(mutex) || actor.scopedLocks.includes(mutex);
  const mayLock = (mutex: Mutex) => mutex === mutexes[0] || !holds(mutex);

  function locked(mutex: Mutex, locks: Mutex[]): void {
    world.require(
      "ownership",
      (world.abandoned.get(mutex) ?? actor) === actor,
      `${mutex.name} was abandoned in silence`,
    );
    actor.pending = undefined;
    locks.push(mutex);
  }

  function told(mutex: Mutex): void {
    world.tell(mutex);
    world.require(
      "ownership",
      mutex !== mutexes[1] && mutex.owner !== actor.task,
      `${mutex.name} should not have thrown`,
    );
  }

  function unlock(mutex: Mutex): void {
    actor.locks.splice(actor.locks.indexOf(mutex), 1);
    mutex.unlock();
    checkAlways(world);
  }

  function enterSection(isCritical: boolean): void {
    if (isCritical) enterCritical();
    else lockScheduler();
    world.pinned = actor;
  }

  function exitSection(isCritical: boolean): void {
    world.pinned = undefined;
    if (isCritical) exitCritical();
    else unlockScheduler();
  }

  /** Runs after the preemption point of the call that it is part of, so the record and the kernel change together. */
  function beginStopping(target: Actor) {
    abandonLocks(world, target);
    target.suspended = false;
    target.place = undefined;
    return target.task;
  }

  /** `call` returns TIMEOUT or enters its result in the record. */
  function* waitOn(details: Omit<Pending, "inDoubt">, call: () => Op<unknown>): Op<void> {
    const pending: Pending = (actor.pending = { ...details, inDoubt: true });
    const earliest = now() + (pending.timeout ?? Infinity);
    try {
      const result = yield* call();
      pending.inDoubt = false;
      if (result !== TIMEOUT) return;
      const { name } = actor.task;
      world.require("timing", now() >= earliest || pending.aborted, `a wait of ${name} ended before ${earliest} ms`);
      const isAvailable = pending.mutex
        ? !pending.mutex.owner
        : pending.wishes.some((wish) => isDue(world, actor.task, wish));
      world.require("wake-ups", !isAvailable, `${name} timed out on something available`);
    } catch (error: any) {
      pending.inDoubt = false;
      if (error instanceof AbandonedError) return told(pending.mutex!);
      const isExpected =
        error.name === "AbortError" ? pending.aborted : /has no result|join itself/.test(error.message);
      if (!isExpected) throw error;
    } finally {
      if (pending.inDoubt) pending.wishes.forEach((wish) => wish.cutShort?.());
      actor.pending = undefined;
    }
  }

  function* perform(step: Step): Op<void> {
    const mutex = mutexes["mutex" in step ? step.mutex : 0];
    const timeout = "timeout" in step ? step.timeout : undefined;
    switch (step.op) {
      case "rendezvous":
      case "wait": {
        const wish = step.op === "wait" ? wishFor(world, actor, step.want) : meeting(world, actor);
        return yield* waitOn({ wishes: [wish], timeout }, function* () {
          const result = yield* "lowered" in step && step.lowered && wish.lowered
            ? wish.lowered(timeout)
            : wish.call(timeout);
          return result === TIMEOUT ? result : void wish.completed(result);
        });
      }
      case "select": {
        const wishes = step.wants.map((want) => wishFor(world, actor, want));
        return yield* waitOn({ wishes, timeout }, function* () {
          const result = yield* select(Object.fromEntries(wishes.map((wish, key) => [key, wish.call()])), timeout);
          return result === TIMEOUT ? result : void wishes[Number(result.key)].completed(result.value);
        });
      }
      case "stop": {
        const target = world.actor(step.task);
        if (target === actor) return;
        return yield* waitOn({ wishes: [], timeout }, function* () {
          yield* beginStopping(target).stop(timeout);
          world.require("states", target.task.state === "deleted", "stop returned before the task had ended");
        });
      }
      case "lock":
        if (!mayLock(mutex)) return;
        return yield* waitOn({ wishes: [], mutex, timeout }, function* () {
          const plain = (): Op<unknown> => mutex.lock(timeout);
          let result;
          if (!step.lowered) result = yield* plain();
          else result = timeout === undefined ? yield* mutex.lock() : yield* mutex.lock(timeout);
          return result === TIMEOUT ? result : locked(mutex, actor.locks);
        });
      case "withLock":
        if (!mayLock(mutex)) return;
        return yield* waitOn({ wishes: [], mutex, timeout }, () =>
          mutex.withLock(function* () {
            locked(mutex, actor.scopedLocks);
            try {
              yield* performAll(step.steps);
            } finally {
              actor.scopedLocks.pop();
            }
          }, timeout),
        );
      case "tryLock":
        try {
          if (mayLock(mutex) && mutex.tryLock()) locked(mutex, actor.locks);
        } catch (error) {
          if (!(error instanceof AbandonedError)) throw error;
          told(mutex);
        }
        return;
      case "unlock":
        if (actor.locks.length > 0) unlock(actor.locks[step.mutex % actor.locks.length]);
        return;
      case "delay":
      case "delayUntil": {
        const end = step.op === "delay" ? now() + step.ms : 3 * step.ms;
        return yield* waitOn({ wishes: [], timeout: Math.max(0, end - now()) + 1e-9 }, function* () {
          if (step.op === "delay") yield* delay(step.ms);
          else yield* delayUntil(end);
          world.require("timing", now() >= end || actor.pending!.aborted, `a ${step.op} ended before ${end} ms`);
        });
      }
      case "critical":
      case "lockScheduler":
        enterSection(step.op === "critical");
        try {
          for (const action of step.actions) act(world, action);
        } finally {
          exitSection(step.op === "critical");
        }
        return;
      case "throw":
        throw new Error(PLANNED_FAULT);
      default:
        act(world, step);
    }
  }

  function* performAll(list: Step[]): Op<void> {
    for (const step of list) {
      yield* perform(step);
      checkAfterStep(world, actor);
      for (const mutex of mutexes) {
        world.require("ownership", holds(mutex) === (mutex.owner === actor.task), `${mutex.name} has the wrong owner`);
      }
    }
  }

  actor.started = true;
  try {
    if (start) yield* perform({ op: "delay", ms: start });
    for (let round = 0; round < rounds; round++) yield* performAll(steps);
  } finally {
    actor.cleanedUp = true;
    for (const action of cleanUp) act(world, action);
    while (tidy && actor.locks.length > 0) unlock(actor.locks[0]);
    for (const mutex of actor.locks) {
      world.abandoned.set(mutex, actor);
      world.maybeAbandoned.add(mutex);
    }
  }
}
