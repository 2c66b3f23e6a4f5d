/**
 * Where stalls are worth putting, learnt from the default run. Steps are grouped by their task and the kernel call
 * beside them. A group is drawn before a step is, so a step that happens once weighs as much as a whole busy loop.
 */
import { isDeepStrictEqual } from "node:util";
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import type { Progress, Subject } from "./progress.js";
import { Random } from "./random.js";
import { EVERY_BOOT, type Place } from "./variation.js";
import { timeToNextEvent, type VariedTiming } from "./varied-timing.js";

/** Steps further than this from a kernel call are all alike. */
export const NEAR_CALL = 4;
const MAX_GROUPS = 2000;
const MAX_PLACES_IN_GROUP = 2000;

/** How often a group is drawn. A stall opens a window only if its task goes on and something comes due meanwhile. */
const WEIGHT = { blocked: 1, outOfReach: 2, inReach: 6 };

/** What seems to be one line of code, with its groups by weight. */
type Site = (Group | undefined)[];

/** The sites around one kernel call of one role's, by their distance from it. */
interface Call {
  readonly before: Site[];
  readonly after: Site[];
}

/** The tasks that seem to run the same code. */
interface Role {
  /** By the rounded ms of a wait, or an object's description. */
  readonly calls: Map<number | string, Call>;
  readonly unlocks: Map<number | string, Call>;
  readonly start: Call;
  readonly farFromCalls: Site;
}

const newCall = (): Call => ({ before: [], after: [] });

interface Group {
  readonly site: Site;
  readonly weight: number;
  /** A fair sample, which always starts with the first. */
  readonly places: Place[];
  seen: number;
  last: Place;
}

export class Survey {
  /** When the first boot's last step ended, in ms. */
  firstBootEnd = 0;
  /** Each group, as many times as it weighs. */
  private readonly lots: Group[] = [];
  private readonly groups: Group[] = [];
  /** For every step that would need a group past `MAX_GROUPS`. */
  private rest: Group | undefined;
  private readonly roles = new Map<string, Role>();
  private readonly host: Record<"inReach" | "outOfReach", Site> = { inReach: [], outOfReach: [] };
  private readonly tasks = new WeakMap<Progress, { readonly role: Role; last: Call }>();
  private readonly sampler = new Random(0);

  constructor(private readonly maxStall: number) {}

  watch(board: VirtualBoard, timing: VariedTiming): void {
    timing.progress.listeners.push({ calling: (...call) => this.calling(...call) });
    timing.onStep = (progress) => {
      const { task, place } = progress;
      if (place.boot === 1) this.firstBootEnd = board.time;
      const reach = timeToNextEvent(board) <= this.maxStall ? "inReach" : "outOfReach";
      if (!task) return this.add(this.host[reach], WEIGHT.blocked, place);
      const { role, last } = this.stateOf(progress);
      const site = place.offset < NEAR_CALL ? (last.after[place.offset] ??= []) : role.farFromCalls;
      this.add(site, progress.goesOn ? WEIGHT[reach] : WEIGHT.blocked, place);
    };
  }

  draw(random: Random): Place {
    if (this.lots.length === 0) return { boot: EVERY_BOOT, task: 0, call: 0, offset: 0 };
    const { places, last } = random.pick(this.lots);
    // Start-up and shut-down have races of their own.
    const place = random.chance(0.2) ? random.pick([places[0], last]) : random.pick(places);
    return {
      ...place,
      // One boot is much like another, and which of them matters cannot be told.
      boot: random.chance(0.6) ? EVERY_BOOT : place.boot,
      // A varied run takes steps that the default run does not.
      offset: place.offset + (random.chance(0.1) ? random.below(8) : 0),
    };
  }

  /** Up to `count` places that seem to be the same line of code as this one: the most promising, then the earliest. */
  alike({ boot, task, call, offset }: Place, count: number): Place[] {
    const { groups } = this;
    const place = { boot, task, call, offset };
    const own = groups.filter(({ places }) =>
      places.some((each) => each.call === call && isDeepStrictEqual(each, place)),
    );
    return groups
      .filter(({ site }) => own.some((each) => each.site === site))
      .sort((first, second) => second.weight - first.weight)
      .flatMap(({ places }) => places.toSorted((a, b) => a.boot - b.boot || a.call - b.call || a.offset - b.offset))
      .slice(0, count);
  }

  private calling(progress: Progress, subject: Subject, isUnlock: boolean): void {
    if (subject === undefined) return;
    const state = this.stateOf(progress);
    const calls = isUnlock ? state.role.unlocks : state.role.calls;
    const key = typeof subject === "number" ? Math.round(subject) : subject.describe();
    let call = calls.get(key);
    if (!call) {
      call = newCall();
      if (!this.rest) calls.set(key, call);
    }
    // The steps just after the last call have their groups already.
    for (let back = 1; back <= Math.min(NEAR_CALL, progress.offset - NEAR_CALL); back++)
      this.add((call.before[back] ??= []), WEIGHT.inReach, { ...progress.place, offset: progress.offset - back });
    state.last = call;
  }

  private stateOf(progress: Progress): { readonly role: Role; last: Call } {
    let state = this.tasks.get(progress);
    if (!state) {
      if (!this.roles.has(progress.role))
        this.roles.set(progress.role, { calls: new Map(), unlocks: new Map(), start: newCall(), farFromCalls: [] });
      const role = this.roles.get(progress.role)!;
      this.tasks.set(progress, (state = { role, last: role.start }));
    }
    return state;
  }

  private newGroup(site: Site, weight: number, last: Place): Group {
    const group = { site, weight, places: [], seen: 0, last };
    if (this.groups.push(group) > MAX_GROUPS) this.rest = group;
    this.lots.push(...Array<Group>(weight).fill(group));
    return group;
  }

  private add(site: Site, weight: number, place: Place): void {
    const group = (site[weight] ??= this.rest ?? this.newGroup(site, weight, place));
    const slot = group.seen < MAX_PLACES_IN_GROUP ? group.seen : 1 + this.sampler.below(group.seen);
    if (slot < MAX_PLACES_IN_GROUP) group.places[slot] = place;
    group.seen++;
    group.last = place;
  }
}
