/**
 * The paths that varied runs take and the default run does not, such as a retry after a timeout, and how to get there
 * again. A path is a task's way from one kernel call to the next, known by the two calls and the steps between them.
 */
import type { Progress, Subject } from "./progress.js";
import { Random } from "./random.js";
import { NEAR_CALL } from "./survey.js";
import type { Place, Variation } from "./variation.js";
import type { VariedTiming } from "./varied-timing.js";

const MAX_PATHS = 2000;
const VISITS_KEPT = 16;

/** One time that a run took a path. */
export interface Visit {
  readonly variation: Variation;
  /** Of the step in which the path ended. */
  readonly end: Place;
  /** How many wakes the run was allowed. */
  readonly wakes: number;
}

interface Path {
  /** A fair sample of the runs that took it, with one visit of each, so that long runs do not crowd out the others. */
  readonly visits: Visit[];
  runs: number;
  /** The last of those runs, its place in the sample, and how often it took the path. */
  last: { readonly run: number; readonly slot: number; visits: number } | undefined;
}

/** A call as a task makes it. */
interface Call {
  /** By the call that comes next, and then by the size of the gap. The default run's are null. */
  readonly paths: Map<Call, (Path | null)[]>;
  readonly role: Role;
}

/** The calls of the tasks that seem to run the same code. */
interface Role {
  /** By what a call is about, less the digits in its name. */
  readonly byName: Map<string | number, Call>;
  /** Spares describing an object at each call. */
  readonly byObject: WeakMap<object, Call>;
}

export class Paths {
  readonly discovered: Path[] = [];
  private readonly roles = new Map<string, Role>();
  private readonly sampler = new Random(0);
  private runs = 0;

  /** The first run that it watches must be the default run. */
  watch(timing: VariedTiming, wakes: number): void {
    const run = this.runs++;
    const arrive = (progress: Progress, subject?: Subject): void => {
      if (!progress.task) return;
      const last = (progress.lastCall as Call | undefined) ?? this.startOf(progress.role);
      const call = callAbout(last.role, subject);
      let byGap = last.paths.get(call);
      if (!byGap) last.paths.set(call, (byGap = []));
      progress.lastCall = call;
      const { offset } = progress;
      const gap = offset < 2 * NEAR_CALL ? offset : 2 * NEAR_CALL + magnitudeOf(offset);
      if (byGap[gap] === undefined) byGap[gap] = run === 0 ? null : this.discover();
      const path = byGap[gap];
      if (!path) return;
      const slot = this.slotFor(path, run);
      if (slot < VISITS_KEPT) path.visits[slot] = { variation: timing.variation, end: progress.place, wakes };
    };
    timing.progress.listeners.push({ calling: arrive, ended: arrive });
  }

  /** There must be a path. */
  draw(random: Random): Visit {
    return random.pick(random.pick(this.discovered).visits);
  }

  private discover(): Path | null {
    if (this.discovered.length === MAX_PATHS) return null;
    const path = { visits: [], runs: 0, last: undefined };
    this.discovered.push(path);
    return path;
  }

  /** Where in the sample a visit goes, which may be past its end. */
  private slotFor(path: Path, run: number): number {
    if (path.last?.run !== run) {
      const slot = path.runs++ < VISITS_KEPT ? path.visits.length : this.sampler.below(path.runs);
      path.last = { run, slot, visits: 0 };
    }
    return this.sampler.below(++path.last.visits) === 0 ? path.last.slot : Infinity;
  }

  private startOf(name: string): Call {
    if (!this.roles.has(name)) this.roles.set(name, { byName: new Map(), byObject: new WeakMap() });
    return callNamed(this.roles.get(name)!, "start");
  }
}

function callAbout(role: Role, subject: Subject): Call {
  if (subject === undefined) return callNamed(role, "end");
  // The length of a wait for a deadline varies with the timing.
  if (typeof subject === "number") return callNamed(role, magnitudeOf(subject / 8));
  let call = role.byObject.get(subject);
  if (!call) role.byObject.set(subject, (call = callNamed(role, subject.describe().replace(/\d+/g, ""))));
  return call;
}

function callNamed(role: Role, name: string | number): Call {
  let call = role.byName.get(name);
  if (!call) role.byName.set(name, (call = { paths: new Map(), role }));
  return call;
}

/** The number of binary digits before the point. */
function magnitudeOf(value: number): number {
  return value === Infinity ? -1 : 32 - Math.clz32(value);
}
