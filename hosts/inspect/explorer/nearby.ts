/**
 * Where a token's stalls may have gone, now that preemption points have been added or lost. One outside a loop shifts
 * the offsets after it, and one inside a loop scales them by a simple ratio. Points take time, so a stall that was just
 * long enough may also need to be longer.
 */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { Random } from "./random.js";
import { BOUNDS, type Stall, UNTIL_NEXT_EVENT, type Variation } from "./variation.js";
import { timeToNextEvent, type VariedTiming } from "./varied-timing.js";

const MAX_STEPS_IN_LOOP = 12;
const MIN_SHIFT = 8;
const MAX_SHIFT = 250;
const MAX_RATIO = 3;
const MAX_OPENINGS = 500;
/** How many random changes of one sort to try. */
const DRAWS = 250;
/** As if one point in three had come or gone. */
const SOME_COST_PERCENT = 50;
/** The µs to add to each stall, and how much less likely each is to be needed. */
const SLACKS = [
  { slack: 100, penalty: 0 },
  { slack: 1000, penalty: 2 },
  { slack: 4000, penalty: 5 },
];

interface Move {
  readonly ratio: number;
  readonly shift: number;
  readonly slack: number;
}

type Changes = Generator<Partial<Variation>>;

export class Nearby {
  private readonly stalls: readonly Stall[];
  private readonly stallLimit: number;
  private readonly furthest: number;
  /** By task and step: the µs that a stall there needs to let something else in, where the limit allows that. */
  private readonly openings = new Map<number, Map<number, number>>();

  /** `maxStall` is for a token of version 1, which does not hold its own. */
  constructor(
    private readonly variation: Variation,
    maxStall: number = BOUNDS.maxStall.usual,
  ) {
    const { stalls, stallLimit, version1Chip } = variation;
    this.stalls = stalls;
    this.furthest = stalls.reduce((most, { offset }) => Math.max(most, offset), 0);
    // A fixed firmware must not fail for stalls that are longer or closer together than a chip's can be.
    const longest = stalls.reduce((most, { micros }) => Math.max(most, micros), Math.floor(maxStall * 1000));
    this.stallLimit = version1Chip ? Math.min(longest, stallLimit) : stallLimit;
  }

  /** For the exact run. */
  readonly watch = (board: VirtualBoard, timing: VariedTiming): void => {
    for (const { task } of this.stalls) this.openings.set(task, new Map());
    timing.onStep = ({ number, steps, goesOn }) => {
      if (!goesOn || steps > MAX_RATIO * this.furthest) return;
      const micros = Math.ceil(timeToNextEvent(board) * 1000);
      if (micros <= this.stallLimit) this.openings.get(number)?.set(steps, micros);
    };
  };

  /** The likeliest first, and none twice. */
  *variations(): Generator<Variation> {
    const { stalls, stallLimit } = this;
    const moves = movesUpTo(this.furthest);
    const openings = stalls.map((stall) => this.openingsFor(stall));
    const sources = [
      allAlike(stalls, moves),
      inTurn(stalls.map((stall, index) => ledBy(stalls, stall, openings[index]))),
      eachApart(stalls, moves, openings),
      otherNoise(this.variation),
      otherChances(this.variation),
    ];
    const tried = new Set<string>();
    for (const change of inTurn(sources)) {
      const next = { ...this.variation, stallLimit, ...change };
      next.stalls = next.stalls.map((stall) => ({ ...stall, micros: Math.min(stall.micros, stallLimit) }));
      const key = JSON.stringify(next);
      if (!tried.has(key)) yield next;
      tried.add(key);
    }
  }

  /** A stall that counts from its task's start, as in version 1, can have moved far. The closest come first. */
  private openingsFor(stall: Stall): Stall[] {
    if (stall.call > 0 || stall.offset === 0) return [];
    return [...this.openings.get(stall.task)!]
      .sort(([first], [second]) => Math.abs(first - stall.offset) - Math.abs(second - stall.offset))
      .slice(0, MAX_OPENINGS)
      .map(([offset, micros]) => ({ ...stall, offset, micros: Math.max(stall.micros, micros + SLACKS[0].slack) }));
  }
}

function* allAlike(stalls: readonly Stall[], moves: Move[]): Changes {
  for (const each of moves) yield { stalls: stalls.map((stall) => move(stall, each)) };
}

/** One stall goes to each of its openings, and takes its task's other stalls along. */
function* ledBy(stalls: readonly Stall[], leader: Stall, openings: Stall[]): Changes {
  for (const opening of openings) {
    const along = { ratio: opening.offset / leader.offset, shift: 0, slack: SLACKS[0].slack };
    const follow = (stall: Stall): Stall => (stall.task === leader.task ? move(stall, along) : stall);
    yield { stalls: stalls.map((stall) => (stall === leader ? opening : follow(stall))) };
  }
}

/** Each task has its own loops, and each stall may have other points before it. */
function* eachApart(stalls: readonly Stall[], moves: Move[], openings: Stall[][]): Changes {
  const random = new Random(0);
  for (let tries = 0; tries < DRAWS * (stalls.length - 1); tries++) {
    const likely = <T>(choices: T[]): T => choices[random.below(Math.min(choices.length, 3 + tries) * random.next())];
    const ofTask = new Map(stalls.map(({ task }) => [task, likely(moves)]));
    const moved = (stall: Stall, index: number): Stall =>
      openings[index].length > 0 && random.chance(0.3)
        ? likely(openings[index])
        : move(stall, random.chance(0.3) ? likely(moves) : ofTask.get(stall.task)!);
    yield { stalls: stalls.map(moved) };
  }
}

/** Where it is not stalls alone that make two things meet, the time of the points decides. */
function* otherNoise({ seed, costPercent, jitterMicros, slicePhase, stalls }: Variation): Changes {
  const hasNoise = seed > 0 || costPercent > 0 || jitterMicros > 0 || slicePhase > 0;
  const random = new Random(1);
  for (let tries = 1; tries <= (hasNoise ? DRAWS : stalls.length > 0 ? 0 : MIN_SHIFT); tries++) {
    const near = (value: number, max: number): number =>
      value && Math.min(max, Math.max(1, value + random.below(2 * tries + 1) - tries));
    yield random.chance(0.5) && hasNoise
      ? { slicePhase: near(slicePhase, 999), jitterMicros: near(jitterMicros, jitterMicros) }
      : { seed: seed + tries, costPercent: costPercent || SOME_COST_PERCENT };
  }
}

/** A model may have gained or lost a packet or a step before an injection. */
function* otherChances({ injections }: Variation): Changes {
  for (let far = 1; far <= (injections.length > 0 ? MIN_SHIFT : 0); far++) {
    for (const shift of [far, -far])
      yield { injections: injections.map((each) => ({ ...each, chance: Math.max(1, each.chance + shift) })) };
  }
}

function movesUpTo(furthest: number): Move[] {
  const moves: (Move & { unlikeliness: number })[] = [];
  const add = (ratio: number, reach: number, unlikeliness: number): void => {
    for (let shift = -reach; shift <= reach; shift++) {
      for (const { slack, penalty } of SLACKS)
        moves.push({ ratio, shift, slack, unlikeliness: unlikeliness + Math.abs(shift) + penalty });
    }
  };
  add(1, Math.min(MIN_SHIFT + furthest, MAX_SHIFT), 0);
  for (let before = 1; before <= Math.min(MAX_STEPS_IN_LOOP, furthest); before++) {
    for (let after = Math.max(1, before - 3); after <= before + 3; after++) {
      if (after !== before) add(after / before, 3, before / 4 + Math.abs(after - before));
    }
  }
  return moves.sort((first, second) => first.unlikeliness - second.unlikeliness);
}

function move(stall: Stall, { ratio, shift, slack }: Move): Stall {
  return {
    ...stall,
    offset: Math.max(0, Math.round(stall.offset * ratio) + shift),
    micros: stall.micros === UNTIL_NEXT_EVENT ? stall.micros : stall.micros + slack,
  };
}

/** One of each in turn, until all have ended. */
function* inTurn<T>(sources: Iterator<T>[]): Generator<T> {
  for (let source; (source = sources.shift());) {
    const { done, value } = source.next();
    if (done) continue;
    yield value;
    sources.push(source);
  }
}
