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
const TURNS_KEPT = 8;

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
  /** The ways on that were last taken. Most tasks go round one loop, so these spare the look-ups by name. */
  recent: Turn[];
}

interface Turn {
  readonly about: Subject;
  readonly call: Call;
  readonly byGap: (Path | null)[];
}

export class Paths {
  readonly discovered: Path[] = [];
  /** By the task's role, and then by what the call is about. */
  private readonly calls = new Map<string, Map<string | number, Call>>();
  private readonly sampler = new Random(0);
  private runs = 0;

  /** The first run that it watches must be the default run. */
  watch(timing: VariedTiming, wakes: number): void {
    const run = this.runs++;
    const arrive = (progress: Progress, subject?: Subject): void => {
      if (!progress.task) return;
      const last = (progress.lastCall as Call | undefined) ?? this.callOf(progress.role, "start");
      // The length of a wait for a deadline varies with the timing.
      const about = typeof subject === "number" ? magnitudeOf(subject / 8) : subject;
      const { call, byGap } = this.turn(last, progress.role, about);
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

  private turn(from: Call, role: string, about: Subject): Turn {
    for (const turn of from.recent) if (turn.about === about) return turn;
    const call = this.callOf(role, typeof about === "object" ? about.describe().replace(/\d+/g, "") : (about ?? "end"));
    const byGap = from.paths.get(call) ?? from.paths.set(call, []).get(call)!;
    from.recent = [{ about, call, byGap }, ...from.recent.slice(0, TURNS_KEPT - 1)];
    return from.recent[0];
  }

  private callOf(role: string, key: string | number): Call {
    const calls = this.calls.get(role) ?? this.calls.set(role, new Map()).get(role)!;
    return calls.get(key) ?? calls.set(key, { paths: new Map(), recent: [] }).get(key)!;
  }
}

/** The number of binary digits before the point. */
function magnitudeOf(value: number): number {
  return value === Infinity ? -1 : 32 - Math.clz32(value);
}
