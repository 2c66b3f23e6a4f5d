/** Sorts the host's values by how they cross the channel. Never by `instanceof`: jest has more than one realm. */
import { types } from "node:util";
import { Tag, type Writer } from "./wire.js";

/** The well-known symbols that XS 13.3 has, or that ports/emulated/newer-built-ins.ts adds. */
const SYMBOL_NAMES = ["iterator", "toPrimitive", "toStringTag", "hasInstance", "dispose", "asyncDispose"];

export function isObject(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}

export function isObjectPrototype(object: object): boolean {
  return Object.getPrototypeOf(object) === null && Object.hasOwn(object, "hasOwnProperty");
}

export function isPlain(object: object): boolean {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return typeof object === "object" && (prototype === null || isObjectPrototype(prototype));
}

/** Not one of a subclass, which has behaviour that a copy would lose. */
export function isPlainMap(object: object): object is Map<unknown, unknown> {
  return types.isMap(object) && isPlain(Object.getPrototypeOf(object) as object);
}

/** An object of the language's own, of which the board can make a copy. */
export function isBuiltInData(object: object): boolean {
  return (
    Array.isArray(object) ||
    ArrayBuffer.isView(object) ||
    types.isAnyArrayBuffer(object) ||
    types.isDate(object) ||
    types.isNativeError(object) ||
    isPlainMap(object)
  );
}

export function isClass(object: object): boolean {
  return typeof object === "function" && (object.prototype as object | undefined)?.constructor === object;
}

export function isIndex(key: PropertyKey): boolean {
  return typeof key === "string" && String(Number(key) >>> 0) === key && key !== "4294967295";
}

/** Undefined unless the board has this symbol too. */
export function symbolName(symbol: symbol): string | undefined {
  return SYMBOL_NAMES.find((name) => Reflect.get(Symbol, name) === symbol);
}

/** Without those under the host's private symbols, which no firmware could name. */
export function keysOf(object: object): (string | symbol)[] {
  return Reflect.ownKeys(object).filter((key) => typeof key === "string" || symbolName(key));
}

export function writeKey(out: Writer, key: string | symbol): void {
  if (typeof key === "symbol") out.builtIn("Symbol", symbolName(key)!);
  else if (isIndex(key)) out.byte(Tag.integer).word(Number(key));
  else out.byte(Tag.name).text(key);
}

export function writePrimitive(out: Writer, value: unknown): void {
  if (value === undefined) out.byte(Tag.undefined);
  else if (value === null) out.byte(Tag.null);
  else if (typeof value === "boolean") out.byte(value ? Tag.true : Tag.false);
  else if (typeof value === "string") out.byte(Tag.string).text(value);
  else if (typeof value === "number" && Object.is(value | 0, value)) out.byte(Tag.integer).word(value);
  else if (typeof value === "number") out.byte(Tag.number).number(value);
  else if (typeof value === "bigint") out.byte(Tag.call).builtIn("BigInt").word(1).byte(Tag.string).text(`${value}`);
  else if (symbolName(value as symbol)) out.builtIn("Symbol", symbolName(value as symbol)!);
  else throw new TypeError(`A simulated module cannot give ${String(value)} to an emulated board.`);
}

export function bytesOf(buffer: ArrayBufferLike | ArrayBufferView): Buffer {
  return ArrayBuffer.isView(buffer)
    ? Buffer.from(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : Buffer.from(buffer);
}
