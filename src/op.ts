/** What a wait returns when its timeout expires. */
export const TIMEOUT: unique symbol = Symbol("TIMEOUT");
export type Timeout = typeof TIMEOUT;

/**
 * The only value that task code yields, and what a lowered call returns when its task has blocked.
 * No item or result can equal it.
 */
export const SWITCH: unique symbol = Symbol("SWITCH");
export type Switch = typeof SWITCH;

/** Anything that a task can `yield*`: a waiting call, or a generator function's result. */
export type Op<T> = Iterable<Switch, T, unknown>;

/** One waiting call of the kernel's, which `select` can also take. */
export interface Wait<T> extends Op<T> {
  readonly isWait: true;
}

/** Something that an error can name, as in `queue "readings"`. */
export interface Described {
  describe(): string;
}

export function describe(kind: string, name: string | undefined): string {
  return name === undefined ? `an unnamed ${kind}` : `${kind} "${name}"`;
}
