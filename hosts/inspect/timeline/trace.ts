/** A finished recording, as the writers and the page take it. Times are in ms. */

/** Goes into every file. Raise it when the meaning of anything in the JSON changes. */
export const TRACE_VERSION = 1;

export type SpanKind =
  | ("running" | "ready" | "blocked" | "locking" | "suspended")
  | ("boost" | "handler" | "held" | "count")
  | ("light-sleep" | "deep-sleep" | "off" | "booting" | "boot")
  | ("warning" | "fault");

/** `detail` is what a task waits to do, a boost's priority, a mutex's owner, a count, a boot's cause, or a message. */
export type Span = readonly [start: number, end: number, kind: SpanKind, detail: string | number];

export interface Lane {
  readonly kind: "note" | "power" | "handler" | "task" | "mutex" | "count";
  readonly name: string;
  /** A task's base priority when it was spawned. */
  readonly priority?: number;
  /** In order, and never overlapping. Notes and boots take no time. */
  readonly spans: Span[];
  /** While a task's effective priority is above its base. In order, and never overlapping. */
  readonly boosts: Span[];
}

export interface Trace {
  readonly title: string;
  readonly start: number;
  readonly end: number;
  /** Set if the oldest events were dropped: a sentence that says how many, and up to when. */
  readonly cut?: string;
  readonly droppedEvents: number;
  readonly lanes: readonly Lane[];
}
