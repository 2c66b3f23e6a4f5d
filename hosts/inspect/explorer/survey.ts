/**
 * Where stalls are worth putting, learnt from the default run. Steps are grouped by their task and the kernel call
 * beside them. A group is drawn before a step is, so a step that happens once weighs as much as a whole busy loop.
 */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { observe } from "../../../src/core/observer.js";
import { running } from "../../../src/core/scheduler.js";
import type { Task } from "../../../src/core/task.js";
import { Random } from "./random.js";
import type { Place } from "./variation.js";
import { timeToNextEvent, type VariedTiming } from "./varied-timing.js";

/** Steps further than this from a kernel call are all alike. */
const NEAR_CALL = 4;
const MAX_GROUPS = 2000;
const MAX_PLACES_IN_GROUP = 2000;

/** How often a group is drawn. A stall opens a window only if its task goes on and something comes due meanwhile. */
const WEIGHT = { blocked: 1, outOfReach: 2, inReach: 6 };

interface Group {
  readonly site: string;
  readonly weight: number;
  /** A fair sample, which always starts with the first. */
  readonly places: Place[];
  seen: number;
  last: Place;
}

interface Trail {
  readonly name: string;
  lastCall: string;
  stepsSinceCall: number;
  lastStep: number;
}

export class Survey {
  /** Each group, as many times as it weighs. */
  private readonly lots: Group[] = [];
  private readonly groups = new Map<string, Group>();
  private readonly trails = new WeakMap<Task, Trail>();
  private readonly sampler = new Random(0);

  constructor(private readonly maxStall: number) {}

  watch(board: VirtualBoard, timing: VariedTiming): void {
    observe({
      blocking: (_task, deadline) => this.called(`wait ${Math.round(deadline - board.time)}`),
      countChanged: (object) => this.called(object.describe()),
      ownerChanged: (mutex, owner) => this.called(`${mutex.describe()} ${owner === null}`),
    });
    timing.onStep = (task, step) => {
      const isInReach = timeToNextEvent(board) <= this.maxStall;
      if (!task) return this.add(`host ${isInReach}`, WEIGHT.blocked, { task: 0, step });
      const weight = task.wait || task.halt ? WEIGHT.blocked : isInReach ? WEIGHT.inReach : WEIGHT.outOfReach;
      const trail = this.trailOf(task);
      const where = trail.stepsSinceCall < NEAR_CALL ? `${trail.stepsSinceCall} after ${trail.lastCall}` : "";
      this.add(`${trail.name} ${where}`, weight, { task: task.number, step });
      trail.stepsSinceCall++;
      trail.lastStep = step;
    };
  }

  draw(random: Random): Place {
    if (this.lots.length === 0) return { task: 0, step: 0 };
    const { places, last } = random.pick(this.lots);
    // Start-up and shut-down have races of their own.
    const place = random.chance(0.2) ? random.pick([places[0], last]) : random.pick(places);
    // A varied run takes steps that the default run does not.
    return random.chance(0.1) ? { task: place.task, step: place.step + random.below(8) } : place;
  }

  /** Up to `count` places that seem to be the same line of code as this one: the most promising, then the earliest. */
  alike({ task, step }: Place, count: number): Place[] {
    const groups = [...this.groups.values()];
    const own = groups.filter(({ places }) => places.some((each) => each.task === task && each.step === step));
    return groups
      .filter(({ site }) => own.some((each) => each.site === site))
      .sort((first, second) => second.weight - first.weight)
      .flatMap(({ places }) => places.toSorted((first, second) => first.step - second.step))
      .slice(0, count);
  }

  private called(call: string): void {
    if (running.number === undefined) return;
    const trail = this.trailOf(running);
    // The steps just after the last call have their groups already.
    for (let back = 0; back < Math.min(NEAR_CALL, trail.stepsSinceCall - NEAR_CALL); back++) {
      const place = { task: running.number, step: trail.lastStep - back };
      this.add(`${trail.name} ${back} before ${call}`, WEIGHT.inReach, place);
    }
    trail.lastCall = call;
    trail.stepsSinceCall = 0;
  }

  private trailOf(task: Task): Trail {
    let trail = this.trails.get(task);
    // "worker1" and "worker2" most likely run the same code.
    if (!trail)
      this.trails.set(
        task,
        (trail = { name: task.name.replace(/\d+/g, ""), lastCall: "", stepsSinceCall: 0, lastStep: 0 }),
      );
    return trail;
  }

  private add(site: string, weight: number, place: Place): void {
    const wantedKey = `${weight} ${site}`;
    const key = this.groups.size < MAX_GROUPS || this.groups.has(wantedKey) ? wantedKey : "the rest";
    let group = this.groups.get(key);
    if (!group) {
      this.groups.set(key, (group = { site, weight, places: [], seen: 0, last: place }));
      this.lots.push(...Array<Group>(weight).fill(group));
    }
    const slot = group.seen < MAX_PLACES_IN_GROUP ? group.seen : 1 + this.sampler.below(group.seen);
    if (slot < MAX_PLACES_IN_GROUP) group.places[slot] = place;
    group.seen++;
    group.last = place;
  }
}
