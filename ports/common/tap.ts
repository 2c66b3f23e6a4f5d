/**
 * Turns what the kernel's observer sees into flat events, the same in Node and on the emulated boards.
 * It keeps no state, because on a board it runs in memory that is thrown away after each call. And it
 * tells primitives apart by their members, because importing one would add it to firmware that does not use it.
 */
import type { Observer } from "../../src/core/observer.js";
import type { BootCause } from "../../src/core/power-port.js";
import type { Warning } from "../../src/core/reports.js";
import { EVENT_LOOP, pinned } from "../../src/core/scheduler.js";
import { hasDeadline, hasEnded, isHalted } from "../../src/core/status.js";
import { Task } from "../../src/core/task.js";
import { waitsTo } from "../../src/diagnostics/introspection.js";

/** "ready" includes running, which a "runs" event tells. "locking" is blocked on a mutex. */
export type TapState = "ready" | "blocked" | "locking" | "suspended" | "deleted";

export type TaskEvent = [
  kind: "task",
  task: number,
  name: string,
  state: TapState,
  priority: number,
  basePriority: number,
  waitsTo: string | undefined,
  deadline?: number,
];

/**
 * A task is known by its number, and any other object by an `id` that may be reused once the object has gone. The host
 * adds the events "power" and "rest".
 */
export type TapEvent =
  | TaskEvent
  | [kind: "runs", task: number, isPinned?: 1]
  | [kind: "interrupt" | "timer", id: number, label: string, dueAt?: number]
  | [kind: "host" | "idle"]
  | [kind: "power", state: "on" | "booting" | "deep-sleep" | "off", cause: BootCause]
  | [kind: "rest", ms: number, isLightSleep: boolean]
  | [kind: "owner", id: number, label: string, owner: string | undefined]
  | [kind: "count", id: number, label: string, count: number]
  | [kind: "job", task: number, period: number, release: number, dueAt: number]
  | [
      kind: "note",
      what: Warning["kind"] | "fault",
      message: string,
      task: number | undefined,
      count: number | undefined,
    ];

export function tap(emit: (...event: TapEvent) => void, identify: (object: object) => number): Required<Observer> {
  return {
    taskChanged(task) {
      const state = isHalted(task) || task.blocked ? stoppedState(task) : "ready";
      const deadline = hasDeadline(task) ? task.until : undefined;
      emit("task", task.number, task.name, state, task.priority, task.basePriority, waitsTo(task), deadline);
    },
    blocking() {},
    running(who, dueAt) {
      if (who instanceof Task) emit("runs", who.number, who === pinned ? 1 : undefined);
      else if (!who || who === EVENT_LOOP) emit(who ? "host" : "idle");
      else emit("raise" in who ? "interrupt" : "timer", identify(who), who.describe(), dueAt);
    },
    ownerChanged: (mutex, owner) => emit("owner", identify(mutex), mutex.describe(), owner?.name),
    countChanged: (object, count) => emit("count", identify(object), object.describe(), count),
    jobFinished: (task, period, release, dueAt) => emit("job", task.number, period, release, dueAt),
    warned: ({ kind, message, task, count }) => emit("note", kind, message, task?.number, count),
    faulted(error, origin) {
      const task = origin instanceof Task ? origin.number : undefined;
      emit("note", "fault", `${origin.describe()} failed${reasonOf(error)}`, task, undefined);
    },
  };
}

function stoppedState(task: Task): TapState {
  if (hasEnded(task)) return "deleted";
  if (isHalted(task)) return task.state === "suspended" ? "suspended" : "ready";
  return "owner" in task.wait! ? "locking" : "blocked";
}

/** Calls no getter and no `toString`: they are the firmware's code, and may store or throw. */
function reasonOf(error: unknown): string {
  const message = typeof error === "object" && error ? Object.getOwnPropertyDescriptor(error, "message")?.value : error;
  return typeof message === "string" ? `: ${message}` : "";
}
