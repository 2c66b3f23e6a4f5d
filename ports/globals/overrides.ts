/**
 * Moddable's linker freezes the built-in prototypes and those of preloaded classes, and JavaScript refuses to assign a
 * property that an object inherits from a frozen one. These let `this.name = …` and its like work as they do in Node.
 */

function define(object: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Before the freeze, turns a property into an accessor whose setter gives the receiver a property of its own. */
function allowOverride(prototype: object, name: string): void {
  // A preloaded function may hold only constants.
  const key = name;
  const { value, get, set } = Object.getOwnPropertyDescriptor(prototype, key) ?? { set: define };
  if (set) return;
  Object.defineProperty(prototype, key, {
    get: get ?? (() => value),
    set(this: object, next: unknown) {
      define(this, key, next);
    },
  });
}

export function allowErrorOverrides(): void {
  // By name, so that the linker keeps only the classes that the firmware itself names.
  for (const kind of ["", "Aggregate", "Eval", "Range", "Reference", "Syntax", "Type", "URI"]) {
    const { prototype } = (globalThis as unknown as Record<string, ErrorConstructor>)[`${kind}Error`];
    for (const name of ["name", "message", "stack"]) allowOverride(prototype, name);
  }
}

export function allowObjectOverrides(): void {
  const names = "constructor toString toLocaleString valueOf hasOwnProperty isPrototypeOf propertyIsEnumerable";
  for (const name of names.split(" ")) allowOverride(Object.prototype, name);
}

/** `object[key] = value`, where what the object inherits under that key may be frozen. */
export function assign<T>(object: object, key: PropertyKey, value: T): T {
  let owner: object | null = object;
  while (owner && !Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner);
  if (owner && owner !== object && Object.getOwnPropertyDescriptor(owner, key)!.writable === false)
    define(object, key, value);
  else (object as Record<PropertyKey, T>)[key] = value;
  return value;
}

/** `Object.assign`, likewise. */
export function assignAll(object: object, ...sources: unknown[]): object {
  for (const source of sources) {
    const fields: Record<PropertyKey, unknown> = { ...(source as object) };
    for (const key of Reflect.ownKeys(fields)) assign(object, key, fields[key]);
  }
  return object;
}

function copyOf(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null || "toJSON" in value) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = Array.isArray(value) ? new Array(value.length) : {};
  copies.set(value, copy);
  for (const [key, item] of Object.entries(value)) define(copy, key, copyOf(item, copies));
  return copy;
}

/** XS marks each object as it writes it, and cannot mark one in flash, such as `mc/config` or `device`. */
export function allowJsonOfPreloaded(): void {
  const write = JSON.stringify;
  JSON.stringify = function stringify(value: unknown, replacer?: unknown, space?: string | number): string {
    try {
      return write(value, replacer as null, space);
    } catch (error) {
      if (!String((error as Error)?.message).endsWith("read only value")) throw error;
      return write(copyOf(value, new Map()), replacer as null, space);
    }
  };
}

const KEYS_IN_FLASH = /* @__PURE__ */ Symbol("keys in flash");

type Method = (this: object, key: unknown, value?: unknown) => unknown;

const tableOf = (collection: object): Map<unknown, unknown> | undefined =>
  (collection as { [KEYS_IN_FLASH]?: Map<unknown, unknown> })[KEYS_IN_FLASH];

/**
 * XS links a weak entry to its key, and so refuses a key that is in flash: a built-in, or anything preloaded. Such a
 * key is never collected, so a strong table beside the collection does the same.
 */
function allowKeysInFlash(prototype: object, adder: "add" | "set"): void {
  const methods = prototype as Record<string, Method>;
  const { [adder]: add, has, get, delete: remove } = methods;
  methods[adder] = function (key, value) {
    try {
      return add.call(this, key, value);
    } catch (error) {
      // On XS 17 a built-in's method is no object, and a Map would lose it.
      if (Object(key) !== key || has.call(this, key)) throw error;
      if (!tableOf(this)) Object.defineProperty(this, KEYS_IN_FLASH, { value: new Map() });
      tableOf(this)!.set(key, value);
      return this;
    }
  };
  methods.has = function (key) {
    return has.call(this, key) || !!tableOf(this)?.has(key);
  };
  methods.delete = function (key) {
    return has.call(this, key) ? remove.call(this, key) : !!tableOf(this)?.delete(key);
  };
  if (!get) return;
  methods.get = function (key) {
    const value = get.call(this, key);
    return value === undefined ? tableOf(this)?.get(key) : value;
  };
}

export function allowWeakMapKeysInFlash(): void {
  allowKeysInFlash(WeakMap.prototype, "set");
}

export function allowWeakSetKeysInFlash(): void {
  allowKeysInFlash(WeakSet.prototype, "add");
}
