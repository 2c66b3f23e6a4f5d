/**
 * Calling a plain function's twin, the generator that hosts/compile/preemptible/twins.ts puts inside it.
 *
 * A call that finds a mark on its callee sets `wanted` and calls it as usual. The callee sees its own number there, and
 * returns its twin in place of running. Any other callee is simply called, so all beneath it is atomic.
 */
import { type Op, SWITCH } from "../core/op.js";
import { due } from "../core/scheduler.js";
import { $cleanUpThrew, $enterCleanUp, $isCutOff, $leaveCleanUp } from "../core/unwinding.js";
import { $atomicTimer, $beginAtomic, $endAtomic, $obstruct, $resumed, beginSleep, isOpen, isTimer } from "./region.js";

type Callee = (...values: unknown[]) => unknown;

interface Mark {
  readonly callee: Callee;
  /** Which function in the source. */
  readonly id: number;
}

/** Its constructor gives the object back, so a subclass adds its private fields to that. */
class Itself {
  constructor(object: object) {
    return object;
  }
}

/** A private field is not inherited or listed, and no proxy sees it read. A WeakMap could not be preloaded. */
class Marked extends Itself {
  readonly #mark: Mark;

  constructor(mark: Mark) {
    super(mark.callee);
    this.#mark = mark;
  }

  static markOf(value: unknown): Mark | undefined {
    return typeof value === "function" && #mark in value ? (value as unknown as Marked).#mark : undefined;
  }
}

/** A twin that is made and not yet run, and the `this` of its function. */
class Started {
  constructor(
    readonly steps: Op<unknown>,
    readonly self: unknown,
  ) {}
}

/** What the twin of a derived class's constructor cannot write for itself. */
class Derived {
  constructor(
    /** Undefined unless the constructor was called for its twin. */
    readonly callee: Callee | undefined,
    readonly target: Callee,
    readonly bindThis: (...values: unknown[]) => unknown,
    readonly self: () => unknown,
  ) {}

  readonly #isDerived = true;

  /** `instanceof` would ask a proxy for its prototype. */
  static is(value: unknown): value is Derived {
    return typeof value === "object" && value !== null && #isDerived in value;
  }
}

/** The `id` of a derived class that has no constructor of its own. */
const FORWARDER = 0;

let wanted: Mark | null = null;

/** Wrapping a function in this call costs it the name that it would have been given. */
export function $mark(callee: Callee, id: number, name?: string): Callee {
  if (typeof callee !== "function" || Marked.markOf(callee) || !Object.isExtensible(callee)) return callee;
  if (name) Object.defineProperty(callee, "name", { value: name });
  new Marked(Object.freeze({ callee, id }));
  return callee;
}

export function $markMethods(object: object, ids: [key: string, id: number][]): object {
  for (const [key, id] of ids) $mark(Object.getOwnPropertyDescriptor(object, key)!.value, id);
  return object;
}

export function $markForwarder(callee: Callee): void {
  $mark(callee, FORWARDER);
}

export function $isWanted(id: number): boolean {
  return wanted !== null && wanted.id === id;
}

/** Hands over the twin if it is wanted, and otherwise runs it to its end. */
export function $run(id: number, self: unknown, twin: () => Generator, values: unknown[] = []): unknown {
  const steps = Reflect.apply(twin, Derived.is(self) ? undefined : self, values);
  if ($isWanted(id)) return new Started(steps, self);
  $beginAtomic();
  try {
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      $obstruct();
    }
  } finally {
    $endAtomic();
  }
}

/** A parameter's default or a field's initializer. It runs before its function looks at `wanted`, and may call it. */
export function $atomically(value: () => unknown): unknown {
  const outer = wanted;
  wanted = null;
  try {
    return value();
  } finally {
    wanted = outer;
  }
}

function* returning(value: unknown): Op<unknown> {
  return value;
}

export function $call(self: unknown, callee: unknown, values: unknown[], text: string): Op<unknown> {
  if (typeof callee !== "function") throw new TypeError(`${text} is not a function`);
  const outer = wanted;
  wanted = Marked.markOf(callee) ?? null;
  try {
    const result = Reflect.apply(callee, self, values);
    return wanted && result instanceof Started ? result.steps : returning(result);
  } finally {
    wanted = outer;
  }
}

export function $new(callee: unknown, values: unknown[], text: string): Op<unknown> {
  if (typeof callee !== "function") throw new TypeError(`${text} is not a constructor`);
  return construct(callee as Callee, values, callee as Callee);
}

function* construct(callee: Callee, values: unknown[], target: Callee): Op<unknown> {
  const mark = Marked.markOf(callee);
  if (mark?.id === FORWARDER) {
    return yield* constructBase(callee, values, target, (...given) => Reflect.construct(callee, given, target));
  }
  const outer = wanted;
  let made;
  try {
    wanted = mark ?? null;
    made = Reflect.construct(callee, values, target);
  } finally {
    wanted = outer;
  }
  if (!mark || !(made instanceof Started)) return made;
  const result = yield* made.steps;
  if (Object(result) === result) return result;
  if (!Derived.is(made.self)) return made.self;
  if (result !== undefined) throw new TypeError("Derived constructors may only return object or undefined");
  return made.self.self();
}

export function $derive(id: number, target: Callee, bindThis: Derived["bindThis"], self: Derived["self"]): Derived {
  return new Derived($isWanted(id) ? wanted!.callee : undefined, target, bindThis, self);
}

export function $callSuper({ callee, target, bindThis }: Derived, values: unknown[]): Op<unknown> {
  return callee ? constructBase(callee, values, target, bindThis) : returning(bindThis(...values));
}

/**
 * `super(…)` cannot pause, and nothing else can bind `this` and make the fields. So the base's constructor runs first,
 * and `super(…)` is then pointed, for that one call, at a function that returns the finished object.
 */
function* constructBase(
  derived: Callee,
  values: unknown[],
  target: Callee,
  bindThis: Derived["bindThis"],
): Op<unknown> {
  const base = Object.getPrototypeOf(derived);
  if (!Marked.markOf(base) || !Object.isExtensible(derived)) return bindThis(...values);
  const object = yield* construct(base, values, target);
  Object.setPrototypeOf(derived, function () {
    Object.setPrototypeOf(derived, base);
    return object;
  });
  return bindThis();
}

/** Stands for `super` before a dot, which in a twin would not mean what it does in the function. */
export function $superOf(get: (key: PropertyKey) => unknown, set: (key: PropertyKey, value: unknown) => void): object {
  return new Proxy({}, { get: (_, key) => get(key), set: (_, key, value) => (set(key, value), true) });
}

/** The arguments of a tagged template. */
export function $list(...values: unknown[]): unknown[] {
  return values;
}

/** A call of a method named `delay`. A test's mock of `Timer.delay` must still see its calls. */
export function $callDelay(self: unknown, callee: unknown, values: unknown[], text: string): Op<unknown> {
  const sleeps = isOpen() && isTimer(self) && !Object.hasOwn(callee ?? {}, "mock");
  return sleeps ? sleep(values[0]) : $call($atomicTimer(self), callee, values, text);
}

function* sleep(time: unknown): Op<void> {
  if (due) yield SWITCH;
  if (beginSleep(time) === SWITCH) yield SWITCH;
  $resumed();
}

// The guards of a `try` statement. A twin that is being run to its end needs none.

export function* $guardCatch(error: unknown): Op<void> {
  if (isOpen() && $isCutOff(error)) yield SWITCH;
}

export function $beginFinally(): void {
  if (isOpen()) $enterCleanUp();
}

export function $finallyThrew(error: unknown): void {
  if (isOpen()) $cleanUpThrew(error);
}

export function* $endFinally(): Op<void> {
  if (isOpen() && $leaveCleanUp()) yield SWITCH;
}
