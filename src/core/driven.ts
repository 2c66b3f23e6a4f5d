/**
 * How a generator that only might be task code learns whether a task started it. If none did, whatever it yields is
 * somebody's data, so its preemption points must stay shut. See hosts/compile/guesses.ts.
 *
 * The answer rests on which object was started, and never on when: other code may run first, and iterate for itself.
 */
import { refuse } from "./checks.js";
import { running } from "./scheduler.js";

const CLAIMED = /* @__PURE__ */ Symbol("claimed");

/** What a task's `yield*` started last. */
let driven: unknown;

/**
 * Comes just before a task's `yield*` takes the first of these steps.
 * @inline
 */
export function drive(steps: unknown): void {
  driven = steps;
}

/** The operand of a `yield*`. `isLive` says whether a task started the generator that it is in. */
export function $drive(op: Iterable<unknown>, isLive = true): Iterable<unknown> {
  if (!isLive) return op;
  if (typeof op?.[Symbol.iterator] !== "function") refuse("yield*", "the operand", "a waiting call or a generator", op);
  const steps = op[Symbol.iterator]();
  drive(steps);
  return (steps as unknown) === op ? op : { [Symbol.iterator]: () => steps };
}

export function isDriven(steps: unknown): boolean {
  return steps === driven || steps === running.body;
}

/** The first call in such a generator, which cannot name its own object, and so names its function. */
export function $claim(generator: { prototype?: unknown } | undefined): boolean {
  return claims(driven, generator?.prototype) || claims(running.body, generator?.prototype);
}

/** An object starts once, so a later start of the same function is of another. */
function claims(steps: unknown, prototype: unknown): boolean {
  if (!steps || Object.getPrototypeOf(steps) !== prototype || CLAIMED in (steps as object)) return false;
  return ((steps as { [CLAIMED]: boolean })[CLAIMED] = true);
}
