/**
 * A firmware shares its realm with its test and its device script, so what it does to the globals is noted, and undone
 * when the chip forgets it. Its `globalThis` is a view that notes each write. Writes to a bare name or to a built-in
 * cannot be trapped, so those that its modules might change are compared whenever the realm changes hands.
 */
import { BUILT_INS } from "../compile/globals.js";

type Descriptor = PropertyDescriptor | undefined;

interface Change {
  readonly owner: object;
  readonly key: PropertyKey;
  readonly before: Descriptor;
  readonly after: Descriptor;
  readonly order: number;
}

interface Realm {
  /** The properties of each watched object when it was last compared. Of the global object, only the named ones. */
  readonly seen: Map<object, Map<PropertyKey, Descriptor>>;
  /** Undefined while the realm is not the firmware's. */
  changes?: GlobalChanges;
  changeCount: number;
  view?: object;
  isOutside?: boolean;
}

// The firmware may replace these, and under jest each look-up of a global is slow.
const { defineProperty, deleteProperty, get, getOwnPropertyDescriptor: describe, has, ownKeys, set } = Reflect;
const { is } = Object;
const real: object = globalThis;

const OPENED = new Set<PropertyKey>([...BUILT_INS, "console", "device", "System"]);

/** Jest can load this file twice in one realm. */
const realm = ((real as Record<symbol, Realm>)[Symbol.for("xs-rtos.realm")] ??= {
  seen: new Map([[real, new Map()]]),
  changeCount: 0,
});

/** What one boot, or the loading of one module, has done to the globals. */
export class GlobalChanges {
  private readonly byOwner = new Map<object, Map<PropertyKey, Change>>();

  constructor(readonly isBoots: boolean) {}

  get all(): Change[] {
    return [...this.byOwner.values()].flatMap((changes) => [...changes.values()]);
  }

  note(owner: object, key: PropertyKey, before: Descriptor, after: Descriptor): void {
    const changes = this.byOwner.get(owner) ?? new Map<PropertyKey, Change>();
    const last = changes.get(key);
    if (last && isSame(last.after, before)) before = last.before;
    this.byOwner.set(owner, changes.set(key, { owner, key, before, after, order: realm.changeCount++ }));
  }

  /** Then hands the realm over to `next`. */
  undo(next?: GlobalChanges): void {
    handOver(undefined);
    if (this.byOwner.size > 0) setAside([this]);
    realm.changes = next;
    realm.view = undefined;
  }
}

/** From now on, changes are noted in `next`. Returns where they were noted so far. */
export function handOver(next: GlobalChanges | undefined): GlobalChanges | undefined {
  const last = realm.changes;
  if (next === last) return last;
  for (const [owner, seen] of realm.seen) {
    const keys = owner === real ? [] : ownKeys(owner);
    if (owner !== real && isAsSeen(owner, keys, seen)) continue;
    for (const key of keys) if (!seen.has(key)) seen.set(key, undefined);
    seen.forEach((before, key) => compare(owner, key, before));
  }
  realm.changes = next;
  return last;
}

/** A short cut for the usual case, which makes no descriptor of a plain property. */
function isAsSeen(owner: object, keys: readonly PropertyKey[], seen: Map<PropertyKey, Descriptor>): boolean {
  let index = 0;
  for (const [key, before] of seen) {
    if (!before) continue;
    if (key !== keys[index++]) return false;
    if (!(before.get ? isSame(before, describe(owner, key)) : is(get(owner, key), before.value))) return false;
  }
  return index === keys.length;
}

/** Undoes these, but for what the test has replaced since. During a boot, that is one of the boot's own changes. */
export function setAside(all: readonly GlobalChanges[]): void {
  for (const { owner, key, before, after } of all.flatMap((each) => each.all).sort((a, b) => b.order - a.order)) {
    if (!isSame(describe(owner, key), after)) continue;
    write(owner, key, () => (before ? defineProperty(owner, key, before) : deleteProperty(owner, key)));
  }
}

/** Call with the `globals` of a firmware's facts, before it runs. */
export function watchGlobals(names: Iterable<string>): void {
  const named = realm.seen.get(real)!;
  for (const name of names) {
    if (name.endsWith(".*")) watchBuiltIn(name.slice(0, -2));
    else if (!named.has(name)) named.set(name, describe(real, name));
  }
}

/** Gives the changes that a module makes as it loads under a test runner. If a boot loads it, they are the boot's. */
export function watchLoad(names: Iterable<string>, evaluate: () => void): GlobalChanges {
  watchGlobals(names);
  const changes = realm.changes?.isBoots ? realm.changes : new GlobalChanges(false);
  const outer = handOver(changes);
  try {
    evaluate();
  } finally {
    handOver(outer);
  }
  return changes;
}

/** For what Node must do in the middle of a firmware's call. No boot undoes it, or gives it random numbers. */
export function outsideFirmware(action: () => void): void {
  const { isOutside } = realm;
  const changes = handOver(undefined);
  realm.isOutside = true;
  try {
    action();
  } finally {
    realm.isOutside = isOutside;
    handOver(changes);
  }
}

export const isOutsideFirmware = (): boolean => realm.isOutside ?? false;

/** What the firmware knows as `globalThis`. */
export function firmwareGlobal(): object {
  // A proxy may report as fixed only what is fixed in its target. On the real global object, all must stay undoable.
  const fixed = Object.create(null);
  const view: object = (realm.view ??= new Proxy(fixed, {
    get: (_, key) => (key === "globalThis" || key === "global" ? view : (watchBuiltIn(key), get(real, key))),
    set: (_, key, value) => write(real, key, () => set(real, key, value)),
    has: (_, key) => has(real, key),
    ownKeys: () => ownKeys(real),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = describe(real, key);
      return descriptor && { ...descriptor, configurable: !(key in fixed) };
    },
    defineProperty: (_, key, descriptor) =>
      (descriptor.configurable !== false || defineProperty(fixed, key, descriptor)) &&
      write(real, key, () => defineProperty(real, key, { ...descriptor, configurable: true })),
    deleteProperty: (_, key) => !(key in fixed) && write(real, key, () => deleteProperty(real, key)),
    getPrototypeOf: () => Object.getPrototypeOf(real),
  }));
  return view;
}

function watchBuiltIn(name: PropertyKey): void {
  if (!OPENED.has(name)) return;
  const value = get(real, name);
  for (const owner of [value, value?.prototype]) {
    if (owner && !realm.seen.has(owner))
      realm.seen.set(owner, new Map(ownKeys(owner).map((key) => [key, describe(owner, key)])));
  }
}

function write(owner: object, key: PropertyKey, action: () => boolean): boolean {
  const seen = realm.seen.get(owner);
  if (seen?.has(key)) compare(owner, key, seen.get(key));
  const before = describe(owner, key);
  const isDone = action();
  compare(owner, key, before);
  return isDone;
}

function compare(owner: object, key: PropertyKey, before: Descriptor): void {
  const after = describe(owner, key);
  if (isSame(before, after)) return;
  realm.changes?.note(owner, key, before, after);
  const seen = realm.seen.get(owner)!;
  if (owner !== real || seen.has(key)) seen.set(key, after);
}

function isSame(a: Descriptor, b: Descriptor): boolean {
  if (!a || !b) return a === b;
  return is(a.value, b.value) && a.get === b.get && a.set === b.set && a.writable === b.writable;
}
