/** Random programs. They are small, and times and priorities come from short lists, so that things collide. */
import fc from "fast-check";
import { list, pick, record } from "./properties.js";

export const CHANNELS = ["queue", "mailbox", "records", "messages", "stream"] as const;
export type ChannelName = (typeof CHANNELS)[number];
export const MUTEX_COUNT = 3;

/** One waiting call that `select` can also take. */
export type Want =
  | { op: "send" | "sendFront" | "receive" | "peek"; channel: ChannelName; size: number }
  | { op: "take" | "acquire" | "takeNotification" }
  | { op: "waitBits"; mask: number; all: boolean; clear: boolean }
  | { op: "join"; task: number };

/** A call that does not wait. `task` is taken modulo the number of tasks. */
export type Action =
  | { op: "trySend" | "tryReceive" | "reset"; channel: ChannelName; size: number }
  | { op: "give" | "tryTake" | "release" | "overwrite" }
  | { op: "setBits" | "clearBits"; mask: number }
  | { op: "suspend" | "resume" | "delete" | "abort" | "notify"; task: number }
  | { op: "setPriority"; task: number; priority: number }
  | { op: "work"; ms: number };

export type Step =
  | Action
  /** Without `lowered`, the call takes the path of uncompiled code. */
  | { op: "wait"; want: Want; timeout?: number; lowered: boolean }
  | { op: "select"; wants: Want[]; timeout?: number }
  | { op: "lock"; mutex: number; timeout?: number; lowered: boolean }
  | { op: "unlock" | "tryLock"; mutex: number }
  | { op: "withLock"; mutex: number; timeout?: number; steps: Step[] }
  | { op: "delay" | "delayUntil"; ms: number }
  | { op: "critical" | "lockScheduler"; actions: Action[] }
  | { op: "rendezvous"; timeout?: number }
  | { op: "stop"; task: number; timeout?: number }
  | { op: "throw" };

export interface Program {
  /** The cost of a preemption point. With null the kernel is not polled: it stops only when signalled, as on a chip. */
  pointCost: number | null;
  mode: "preemptive" | "cooperative" | "hybrid";
  timeSlice: number;
  /** Each task's `finally` block does its `cleanUp`, and unlocks its mutexes if it is `tidy`. */
  tasks: { priority: number; start: number; rounds: number; steps: Step[]; cleanUp: Action[]; tidy: boolean }[];
  events: { at: number; from: "interrupt" | "timer" | "callback"; actions: Action[] }[];
}

const flag = fc.boolean();
const lowered = pick(true, true, false);
const priority = pick(1, 2, 3, 4, 5);
const task = pick(0, 1, 2, 3, 4);
const mask = pick(1, 2, 3, 6);
const size = pick(1, 2, 3);
const mutex = fc.nat(MUTEX_COUNT - 1);
const ms = pick(0, 0.5, 1, 1, 2, 3);
const timeout = pick(undefined, undefined, undefined, 0, 0.5, 1, 2, 3, 8);
const ops = (names: string, fields = {}) => record({ op: pick(...names.split(" ")), ...fields });

type Kinds = fc.Arbitrary<any>[];
type Feature = { wants?: Kinds; actions?: Kinds; steps?: Kinds };

function channel(name: ChannelName, waits = "send receive"): Feature {
  const fields = { channel: fc.constant(name), size };
  return { wants: [ops(waits, fields)], actions: [ops("trySend trySend trySend tryReceive tryReceive reset", fields)] };
}

const lock = ops("lock", { mutex, timeout, lowered });
const mailbox = channel("mailbox", "send receive receive peek");

const PRIMITIVES: Record<string, Feature> = {
  mutexes: { steps: [lock, lock, lock, ops("unlock unlock tryLock", { mutex })] },
  queue: channel("queue", "send send sendFront receive receive peek"),
  mailbox: { ...mailbox, actions: [...mailbox.actions!, ops("overwrite")] },
  semaphore: { wants: [ops("take")], actions: [ops("give give tryTake")] },
  events: {
    wants: [ops("waitBits", { mask, all: flag, clear: flag })],
    actions: [ops("setBits setBits clearBits", { mask })],
  },
  rendezvous: { steps: Array(3).fill(ops("rendezvous", { timeout })) },
  notifications: { wants: [ops("takeNotification")], actions: [ops("notify", { task })] },
  pool: { wants: [ops("acquire")], actions: [ops("release")] },
  records: channel("records"),
  messages: channel("messages"),
  stream: channel("stream"),
};

const DISTURBANCES: Record<string, Feature> = {
  deletion: { actions: [ops("delete", { task })] },
  stopping: { steps: [ops("stop", { task, timeout })] },
  suspension: { actions: [ops("suspend resume", { task })] },
  priorities: { actions: [ops("setPriority", { task, priority })] },
  aborts: { actions: [ops("abort", { task })] },
  endings: { steps: [fc.oneof(ops("throw"), ops("wait", { want: ops("join", { task }), timeout, lowered }))] },
  sections: {},
  select: {},
};

function programUsing(names: string[]): fc.Arbitrary<Program> {
  const features = names.map((name) => PRIMITIVES[name] ?? DISTURBANCES[name]);
  const all = (kind: keyof Feature) => features.flatMap((feature) => feature[kind] ?? []);
  const actions = [ops("work", { ms }), ...all("actions")];
  const action = fc.oneof(...actions);
  const steps: Kinds = [ops("delay delay delayUntil", { ms }), ...actions, ...all("steps")];
  for (const want of all("wants")) steps.push(...Array(3).fill(ops("wait", { want, timeout, lowered })));
  if (names.includes("select") && all("wants").length > 0) {
    steps.push(...Array(2).fill(ops("select", { wants: list(fc.oneof(...all("wants")), 3, 1), timeout })));
  }
  if (names.includes("sections")) steps.push(ops("critical lockScheduler", { actions: list(action, 3) }));
  if (names.includes("mutexes")) {
    steps.push(ops("delay", { ms }), ops("withLock", { mutex, timeout, steps: list(fc.oneof(...steps), 3) }));
  }
  const schedule = { start: pick(0, 0, 1, 2), rounds: pick(1, 2, 3), steps: list(fc.oneof(...steps), 7, 1) };
  const from = pick("interrupt", "interrupt", "timer", "callback");
  return record<any>({
    pointCost: pick(null, null, null, 0, 0.01, 0.3),
    mode: pick("preemptive", "preemptive", "preemptive", "preemptive", "cooperative", "hybrid"),
    timeSlice: pick(1, 10),
    tasks: list(record({ priority, ...schedule, cleanUp: list(action, 1), tidy: flag }), 5, 2),
    events: list(record({ at: pick(0.5, 1, 2, 3, 4, 5, 8, 12), from, actions: list(action, 4, 1) }), 6),
  });
}

const primitive = pick(...Object.keys(PRIMITIVES), "mutexes", "mutexes", "mutexes", "queue", "mailbox", "semaphore");

/** Each program uses only a few features, because with all of them two tasks would seldom meet at one object. */
export const programs: fc.Arbitrary<Program> = fc
  .tuple(list(primitive, 2, 1), fc.subarray(Object.keys(DISTURBANCES)))
  .chain((chosen) => programUsing([...new Set(chosen.flat())]));
