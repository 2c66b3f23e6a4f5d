/** Gives an object that another firmware saved the shape that this one asks for, and loses as little as it can. */
import { hashOfShape } from "./retained-memory.js";
import { copyOf, type Fields, isPlainObject, put, shapeOf } from "./retained-values.js";

type Items = unknown[] | Uint8Array;

/** In the place of a value that the saved object does not have. */
const MISSING = /* @__PURE__ */ Symbol("missing");

const fieldOf = (object: object, key: string | number): unknown =>
  Object.hasOwn(object, key) ? (object as Fields)[key] : MISSING;

const isList = (value: unknown): value is Items => Array.isArray(value) || ArrayBuffer.isView(value);

/**
 * How the initial value differs from the old firmware's: in keys that were added, in keys that were added or dropped, or
 * in any way. After the first two, a saved value of another type or length than its initial one was given so at run time.
 */
type Change = "added" | "keys" | "any";

/** Only the hash of the old shape is stored, so this tests two guesses at it. */
export function changeOf(initial: Fields, saved: Fields, oldShape: number): Change {
  const isOld = (withDropped: boolean): boolean =>
    hashOfShape(shapeOf(guess(initial, saved, withDropped))) === oldShape;
  return isOld(false) ? "added" : isOld(true) ? "keys" : "any";
}

/** `initial` without the keys that `saved` lacks. `withDropped` adds those that only `saved` has, outside collections. */
function guess(initial: unknown, saved: unknown, withDropped: boolean): unknown {
  if (Array.isArray(initial) && Array.isArray(saved))
    return initial.map((item, index) => guess(item, saved[index], false));
  if (!isPlainObject(initial) || !isPlainObject(saved) || isTable(initial)) return initial;
  const old: Fields = {};
  for (const key of Object.keys(saved)) {
    if (Object.hasOwn(initial, key)) put(old, key, guess(initial[key], saved[key], withDropped));
    else if (withDropped) put(old, key, saved[key]);
  }
  return old;
}

/** An empty object is a table, whose keys the firmware chooses as it runs. */
const isTable = (initial: Fields): boolean => Object.keys(initial).length === 0;

export class Merge {
  /** What the new shape has no place for, by its path. */
  readonly aside: Fields = {};

  constructor(
    private readonly change: Change,
    /** What the last change of shape set aside. This change may be the way back. */
    private readonly earlier: Fields = {},
  ) {}

  /** `fresh` is a copy of the initial value. It and `saved` are used up. */
  of(fresh: unknown, saved: unknown, path = ""): unknown {
    const old = fieldOf(this.earlier, path);
    const isSuited = saved !== MISSING && (this.change !== "any" || suits(fresh, saved));
    if (old !== MISSING && suits(fresh, old) && (!isSuited || isShorter(saved, fresh)))
      fresh = new Merge("any").of(fresh, old);
    if (!isSuited) {
      if (saved !== MISSING) put(this.aside, path, saved);
      return fresh;
    }
    const prefix = path && `${path}.`;
    if (isPlainObject(fresh) && isPlainObject(saved)) return this.fields(fresh, saved, prefix);
    if (!isList(fresh) || !isList(saved) || fresh.length === 0) return saved;
    if (this.change !== "any") return Array.isArray(fresh) && Array.isArray(saved) ? this.filled(fresh, saved) : saved;
    if (saved.length > fresh.length) put(this.aside, path, saved);
    for (let index = Math.min(fresh.length, saved.length); index-- > 0;)
      fresh[index] = Array.isArray(fresh) ? this.of(fresh[index], saved[index], prefix + index) : saved[index];
    return fresh;
  }

  private fields(fresh: Fields, saved: Fields, prefix: string): Fields {
    const keepsAll = this.change === "added" || isTable(fresh);
    for (const key of Object.keys(fresh)) put(fresh, key, this.of(fresh[key], fieldOf(saved, key), prefix + key));
    for (const key of Object.keys(saved)) {
      if (Object.hasOwn(fresh, key)) continue;
      if (keepsAll) put(fresh, key, saved[key]);
      else put(this.aside, prefix + key, saved[key]);
    }
    return fresh;
  }

  /** An array that the firmware has made longer takes its last initial item for a pattern. */
  private filled(fresh: unknown[], saved: unknown[]): unknown[] {
    const merge = new Merge("added");
    return saved.map((item, index) => merge.of(copyOf(fresh[Math.min(index, fresh.length - 1)]), item));
  }
}

function isShorter(saved: unknown, fresh: unknown): boolean {
  return isList(saved) && isList(fresh) && saved.length < fresh.length;
}

/** `null` and `undefined` show nothing of their type. A typed array suits another kind that holds all its numbers. */
function suits(fresh: unknown, saved: unknown): boolean {
  if (fresh === null || fresh === undefined) return true;
  if (isPlainObject(fresh)) return isPlainObject(saved);
  if (Array.isArray(fresh)) return Array.isArray(saved);
  if (!ArrayBuffer.isView(fresh)) return typeof fresh === typeof saved;
  if (!ArrayBuffer.isView(saved)) return false;
  if (fresh.constructor === saved.constructor) return true;
  const converted = new (fresh.constructor as Uint8ArrayConstructor)(saved as Uint8Array);
  return fresh.byteLength > 0 && converted.every((number, index) => Object.is(number, (saved as Uint8Array)[index]));
}
