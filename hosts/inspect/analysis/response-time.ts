/**
 * The worst-case response time under fixed priorities, over every release in the busy period that starts when all
 * tasks are released together. Times are whole nanoseconds in bigints: in floating point, ceil((0.1 + 0.2) / 0.3) is 2.
 */

export interface Load {
  readonly period: bigint;
  readonly cost: bigint;
}

/** Terms summed for one task, after which the exact search gives way to a bound. */
const MAX_TERMS = 2_000_000;

export interface Response {
  /** Undefined if the backlog grows for ever. */
  readonly time: bigint | undefined;
  /** False if `time` is only a safe upper bound. */
  readonly isExact: boolean;
}

/** `others` are the loads that are at least as urgent. */
export function worstResponse(task: Load, blocking: bigint, others: readonly Load[]): Response {
  const rivals = others.filter(({ cost }) => cost > 0n);
  const hyperperiod = rivals.reduce((multiple, { period }) => (multiple / gcd(multiple, period)) * period, task.period);
  // What the rivals leave of each hyperperiod.
  const spare = rivals.reduce((left, { period, cost }) => left - (hyperperiod / period) * cost, hyperperiod);
  const releases = hyperperiod / task.period;
  if (spare <= 0n || spare < releases * task.cost) return { time: undefined, isExact: true };

  const rivalCosts = rivals.reduce((sum, { cost }) => sum + cost, 0n);
  let worst = 0n;
  let finish = blocking + rivalCosts;
  let terms = 0;
  // At a load of 100% with blocking the busy period never ends, but no later hyperperiod is worse than the first.
  for (let index = 0n; index < releases; index++) {
    const ownWork = blocking + (index + 1n) * task.cost;
    finish += task.cost;
    for (;;) {
      terms += rivals.length + 1;
      if (terms > MAX_TERMS) {
        // By time t each rival has asked for at most cost × (t / period + 1).
        return { time: divideUp((blocking + task.cost + rivalCosts) * hyperperiod, spare), isExact: false };
      }
      const demand = ownWork + interference(rivals, finish, task.cost);
      if (demand <= finish) break;
      finish = demand;
    }
    const response = finish - index * task.period;
    if (response > worst) worst = response;
    if (response <= task.period) break;
  }
  return { time: worst, isExact: true };
}

/** Work that takes no time still needs the CPU, so it also waits for a rival that is released at that very instant. */
function interference(rivals: readonly Load[], time: bigint, ownCost: bigint): bigint {
  const until = ownCost === 0n ? time + 1n : time;
  let sum = 0n;
  for (const { period, cost } of rivals) sum += divideUp(until, period) * cost;
  return sum;
}

function divideUp(dividend: bigint, divisor: bigint): bigint {
  return (dividend + divisor - 1n) / divisor;
}

function gcd(a: bigint, b: bigint): bigint {
  while (b) [a, b] = [b, a % b];
  return a;
}
