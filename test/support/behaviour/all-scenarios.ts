import { play, type Scenario } from "./scenario.js";
import asyncErrors from "./scenarios/async-errors.js";
import buffers from "./scenarios/buffers.js";
import calls from "./scenarios/calls.js";
import deletion from "./scenarios/deletion.js";
import ending from "./scenarios/ending.js";
import eventGroups from "./scenarios/event-groups.js";
import fairness from "./scenarios/fairness.js";
import faults from "./scenarios/faults.js";
import handOver from "./scenarios/hand-over.js";
import interrupts from "./scenarios/interrupts.js";
import introspection from "./scenarios/introspection.js";
import language from "./scenarios/language.js";
import lowering from "./scenarios/lowering.js";
import memory from "./scenarios/memory.js";
import misuse from "./scenarios/misuse.js";
import mutexes from "./scenarios/mutexes.js";
import notifications from "./scenarios/notifications.js";
import overload from "./scenarios/overload.js";
import preemptionPoints from "./scenarios/preemption-points.js";
import promises from "./scenarios/promises.js";
import queues from "./scenarios/queues.js";
import scheduler from "./scenarios/scheduler.js";
import select from "./scenarios/select.js";
import semaphores from "./scenarios/semaphores.js";
import tasks from "./scenarios/tasks.js";
import time from "./scenarios/time.js";
import timers from "./scenarios/timers.js";
import waits from "./scenarios/waits.js";

const groups = {
  ...{ tasks, time, scheduler, faults, misuse, waits, queues, semaphores, mutexes, interrupts, promises },
  ...{
    calls,
    deletion,
    ending,
    "hand-over": handOver,
    language,
    lowering,
    overload,
    "preemption points": preemptionPoints,
  },
  ...{ timers, notifications, "event groups": eventGroups, select, buffers, fairness, memory, introspection },
  "async errors": asyncErrors,
};

export function scenariosFor(isCompiled: boolean): Scenario[] {
  return Object.entries(groups)
    .flatMap(([group, scenarios]) => scenarios.map((each) => ({ ...each, name: `${group}: ${each.name}` })))
    .filter(({ needsCompiler }) => isCompiled || !needsCompiler);
}

/** Reports each scenario's name and trace as JSON. */
export default async function playAll(isCompiled: boolean, report: (json: string) => void): Promise<void> {
  for (const each of scenariosFor(isCompiled)) report(JSON.stringify([each.name, await play(each, false)]));
}
