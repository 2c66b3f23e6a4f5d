/**
 * Where a token's stalls may have gone, now that preemption points have been added or lost. One outside a loop shifts
 * the offsets after it, and one inside a loop scales them by a simple ratio. Points take time, so a stall that was just
 * long enough may also need to be longer.
 */
import { Random } from "./random.js";
import { BOUNDS, type Stall, UNTIL_NEXT_EVENT, type Variation } from "./variation.js";

const MAX_STEPS_IN_LOOP = 12;
const MIN_SHIFT = 8;
const MAX_SHIFT = 250;
/** For each stall beyond the first. */
const SEPARATE_MOVES = 250;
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
  readonly unlikeliness: number;
}

/** The likeliest first, and none twice. */
export function* nearby(variation: Variation): Generator<Variation> {
  const { stalls } = variation;
  // A fixed firmware must not fail for stalls that have moved closer together than a chip's can be.
  const longest = stalls.reduce((most, { micros }) => Math.max(most, micros), BOUNDS.maxStall.usual * 1000);
  const stallLimit = variation.version1Chip ? Math.min(longest, variation.stallLimit) : variation.stallLimit;
  const tried = new Set<string>();
  for (const moved of movedStalls(stalls)) {
    const key = moved.map(({ offset, micros }) => `${offset} ${Math.min(micros, stallLimit)}`).join();
    if (!tried.has(key)) yield { ...variation, stallLimit, stalls: moved };
    tried.add(key);
  }
}

function* movedStalls(stalls: readonly Stall[]): Generator<Stall[]> {
  const furthest = stalls.reduce((most, { offset }) => Math.max(most, offset), 0);
  const moves = movesUpTo(furthest);
  const random = new Random(0);
  const separateMoves = SEPARATE_MOVES * (stalls.length - 1);
  for (let index = 0; index < Math.max(moves.length, separateMoves); index++) {
    if (index < moves.length) yield stalls.map((stall) => move(stall, moves[index]));
    if (index >= separateMoves) continue;
    // Each task has its own loops, and each stall may have other points before it.
    const likely = (): Move => moves[random.below(Math.min(moves.length, 3 + index) * random.next())];
    const ofTask = new Map(stalls.map(({ task }) => [task, likely()]));
    yield stalls.map((stall) => move(stall, random.chance(0.3) ? likely() : ofTask.get(stall.task)!));
  }
}

function movesUpTo(furthest: number): Move[] {
  const moves: Move[] = [];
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
