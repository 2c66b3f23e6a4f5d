/** `structuredClone`, without `transfer`. */

class DataCloneError extends Error {
  override get name(): string {
    return "DataCloneError";
  }
}

type Fields = Record<string, unknown>;
type Constructor = new (...values: unknown[]) => object;

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** By name, so that the linker keeps only the classes that the firmware itself names. */
const builtIn = (name: string): Constructor => (globalThis as Fields)[name] as Constructor;

function shellOf(value: object, tag: string, copies: Map<unknown, unknown>): object {
  if (ArrayBuffer.isView(value)) {
    const length = tag === "DataView" ? value.byteLength : (value as Uint8Array).length;
    return new (builtIn(tag))(clone(value.buffer, copies), value.byteOffset, length);
  }
  if (tag === "Array") return new Array((value as unknown[]).length);
  if (tag === "ArrayBuffer") return (value as ArrayBuffer).slice(0);
  if (tag === "SharedArrayBuffer") return value;
  if (tag === "Map" || tag === "Set") return new (builtIn(tag))();
  if (tag === "RegExp") return new (builtIn(tag))(value);
  if (["Date", "Boolean", "Number", "String"].includes(tag)) return new (builtIn(tag))(value.valueOf());
  if (tag === "Error") {
    const { name, message, cause } = value as Error;
    const isStandard = ["Eval", "Range", "Reference", "Syntax", "Type", "URI"].some((kind) => name === `${kind}Error`);
    return new (builtIn(isStandard ? name : "Error"))(message, "cause" in value ? { cause } : undefined);
  }
  if (tag === "Promise" || tag === "Generator" || tag.startsWith("Weak"))
    throw new DataCloneError(`A ${tag} cannot be cloned.`);
  return {};
}

function clone(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value === "function" || typeof value === "symbol")
    throw new DataCloneError(`A ${typeof value} cannot be cloned.`);
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const tag = tagOf(value);
  const copy = shellOf(value, tag, copies);
  copies.set(value, copy);
  if (tag === "Map") {
    for (const [key, item] of value as Map<unknown, unknown>)
      (copy as Map<unknown, unknown>).set(clone(key, copies), clone(item, copies));
  } else if (tag === "Set") {
    for (const item of value as Set<unknown>) (copy as Set<unknown>).add(clone(item, copies));
  } else if (tag === "Array" || tagOf(copy) === "Object") {
    for (const key of Object.keys(value)) {
      const item = clone((value as Fields)[key], copies);
      Object.defineProperty(copy, key, { value: item, writable: true, enumerable: true, configurable: true });
    }
  }
  return copy;
}

export function structuredClone<T>(value: T, options?: { transfer?: unknown[] }): T {
  if (options?.transfer?.length) throw new DataCloneError("A board's structuredClone() cannot transfer.");
  return clone(value, new Map()) as T;
}
