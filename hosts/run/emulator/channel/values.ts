/** Turns the board's values into the host's and back. Data is copied, and all else keeps its identity. */
import { types } from "node:util";
import { readOnlyBuffer } from "../../../world/devices/resources.js";
import { SHOWN_FIELDS } from "../../../world/shown-fields.js";
import type { Flash } from "./flash.js";
import { Holds } from "./holds.js";
import { bytesOf, isBuiltInData, isClass, isObject, isPlain, isPlainMap, keysOf, symbolName } from "./kinds.js";
import { writeKey, writePrimitive } from "./kinds.js";
import { Loans } from "./loans.js";
import { StandIns } from "./stand-ins.js";
import { type Reader, Tag, type Writer } from "./wire.js";

/** Calls one of the firmware's functions, or the method of the board's `Reflect` that has this name. */
export type CallFirmware = (action: object | keyof typeof Reflect, self: unknown, args: readonly unknown[]) => unknown;

type ViewClass = new (buffer: ArrayBuffer) => ArrayBufferView;

const ERROR_CLASSES = ["Error", "RangeError", "TypeError", "SyntaxError", "ReferenceError", "EvalError", "URIError"];
/** The host's own serve, so that `callback.call(…)` is one call of the callback. */
const CALLING_METHODS: readonly PropertyKey[] = ["call", "apply", "bind"];
/** Deeper data would overflow the board's XS stack, and circular data has no end. */
const MAX_DEPTH = 32;

export class Values {
  readonly standIns = new StandIns();
  readonly loans = new Loans();
  readonly holds = new Holds(this.loans, this.standIns);

  constructor(
    readonly flash: Flash,
    private readonly callFirmware: CallFirmware,
  ) {}

  /** Whether the board gets a stand-in for it. */
  isHostObject(value: unknown): value is object {
    if (!isObject(value) || value === globalThis || this.loans.isLoan(value) || this.flash.has(value)) return false;
    return !isBuiltInData(value) && !isPlain(value) && !isClass(value);
  }

  read(from: Reader): unknown {
    const tag = from.byte();
    switch (tag) {
      case Tag.null:
        return null;
      case Tag.false:
      case Tag.true:
        return tag === Tag.true;
      case Tag.integer:
        return from.word() | 0;
      case Tag.number:
        return from.number();
      case Tag.string:
        return from.text();
      case Tag.bigint:
        return (
          from.list(() => BigInt(from.word())).reduceRight((high, word) => (high << 32n) | word) *
          (from.byte() ? -1n : 1n)
        );
      case Tag.symbol:
        return Symbol.for(`the firmware's symbol ${from.word()}`);
      case Tag.global:
        return globalThis;
      case Tag.flash:
        return this.flash.objectOf(from.word());
      case Tag.standIn:
        return this.standIns.objectOf(from.word());
      case Tag.loan:
      case Tag.loanedFunction:
        return this.holds.keep(this.loans.borrowObject(from.word(), () => this.proxy(tag === Tag.loanedFunction)));
      case Tag.bytes:
        return this.readBuffer(from);
      case Tag.array:
        return from.list(() => this.read(from));
      case Tag.object:
        return Object.fromEntries(from.list(() => [from.text(), this.read(from)]));
      case Tag.map:
        return new Map(from.list(() => [this.read(from), this.read(from)]));
      case Tag.date:
        return new Date(from.number());
      default:
        return undefined;
    }
  }

  write(out: Writer, value: unknown, depth = 0): void {
    if (!isObject(value)) return writePrimitive(out, value);
    if (depth > MAX_DEPTH) throw new RangeError(`An emulated board cannot take data more than ${MAX_DEPTH} deep.`);
    const loanId = this.loans.idOf(value);
    if (loanId !== undefined) out.byte(Tag.loan).word(loanId);
    else if (value === globalThis) out.byte(Tag.global);
    else if (readOnlyBuffer(value)) out.byte(Tag.flash).word(this.flash.idOf(value));
    else if (isBuiltInData(value)) this.writeBuiltInData(out, value, depth + 1);
    // The firmware has dropped it, or the device has released it.
    else if (this.loans.isLoan(value)) out.byte(Tag.undefined);
    else if (this.flash.has(value) || isClass(value)) out.byte(Tag.flash).word(this.flash.idOf(value));
    else if (isPlain(value)) this.writeProperties(out.byte(Tag.object), value, keysOf(value), depth + 1);
    else if (typeof value === "function") out.byte(Tag.standInFunction).word(this.standIns.idOf(value));
    else this.writeStandIn(out, value, depth + 1);
  }

  writeList(out: Writer, values: readonly unknown[], depth = 0): void {
    out.word(values.length);
    for (const value of values) this.write(out, value, depth);
  }

  private readBuffer(from: Reader): object {
    const [id, className] = [from.word(), from.text()];
    const { buffer } = Uint8Array.from(from.bytes(from.word()));
    const copy = className === "ArrayBuffer" ? buffer : new (Reflect.get(globalThis, className) as ViewClass)(buffer);
    return this.holds.keep(this.loans.borrowBuffer(id, copy));
  }

  /** It asks the board at each use. A bound function has no property that a proxy would have to show. */
  private proxy(isFunction: boolean): object {
    const reflect = (method: keyof typeof Reflect, ...args: unknown[]): unknown =>
      this.callFirmware(method, undefined, [proxy, ...args]);
    const isNameable = (key: string | symbol): boolean => typeof key === "string" || symbolName(key) !== undefined;
    const proxy: object = new Proxy(isFunction ? function () {}.bind(undefined) : {}, {
      apply: (_target, self, args) => this.callFirmware(proxy, self, args),
      construct: (_target, args) => reflect("construct", args) as object,
      get(target, key) {
        if (isFunction && CALLING_METHODS.includes(key)) return Reflect.get(target, key) as unknown;
        return isNameable(key) ? reflect("get", key) : undefined;
      },
      set: (_target, key, value) => reflect("set", key, value) as boolean,
      has: (_target, key) => isNameable(key) && (reflect("has", key) as boolean),
      ownKeys: () => (reflect("ownKeys") as unknown[]).filter((key) => typeof key === "string"),
      getOwnPropertyDescriptor(_target, key) {
        const descriptor = isNameable(key) && (reflect("getOwnPropertyDescriptor", key) as PropertyDescriptor);
        return descriptor ? { ...descriptor, configurable: true } : undefined;
      },
    });
    return proxy;
  }

  private writeStandIn(out: Writer, object: object, depth: number): void {
    if (types.isPromise(object)) throw new TypeError("A simulated module cannot give a promise to an emulated board.");
    const shown = (Reflect.get(object, SHOWN_FIELDS) as string[] | undefined) ?? ["target"];
    const fields = this.standIns.has(object) ? [] : shown.filter((key) => Object.hasOwn(object, key));
    const prototypeId = this.flash.idOf(sharedPrototypeOf(object));
    this.writeProperties(
      out.byte(Tag.standIn).word(this.standIns.idOf(object)).word(prototypeId),
      object,
      fields,
      depth,
    );
  }

  private writeProperties(out: Writer, object: object, keys: readonly (string | symbol)[], depth: number): void {
    out.word(keys.length);
    for (const key of keys) {
      writeKey(out, key);
      this.write(out, Reflect.get(object, key), depth);
    }
  }

  private writeBuiltInData(out: Writer, data: object, depth: number): void {
    const construct = (className: string, argument: unknown, keys: string[] = []): void => {
      this.writeList(out.byte(Tag.new).builtIn(className), [argument], depth);
      this.writeProperties(out, data, keys, depth);
    };
    if (Array.isArray(data)) {
      if (Object.isFrozen(data)) out.byte(Tag.call).builtIn("Object", "freeze").word(1);
      this.writeList(out.byte(Tag.array), data, depth);
    }
    // `new Object(buffer)` is that buffer, which then takes the properties, as a datagram's has.
    else if (types.isAnyArrayBuffer(data) && Object.keys(data).length > 0)
      construct("Object", data.slice(0), Object.keys(data));
    else if (types.isAnyArrayBuffer(data)) out.byte(Tag.bytes).word(data.byteLength).bytes(bytesOf(data));
    else if (ArrayBuffer.isView(data))
      construct(Reflect.get(data, Symbol.toStringTag), Uint8Array.from(bytesOf(data)).buffer);
    else if (types.isDate(data)) construct("Date", data.getTime());
    else if (isPlainMap(data)) construct("Map", [...data]);
    else {
      const { name, message } = data as Error;
      const isStandard = ERROR_CLASSES.includes(name);
      const keys = new Set([...Object.keys(data), ...(isStandard ? [] : ["name"])]);
      construct(isStandard ? name : "Error", message, [...keys]);
    }
  }
}

/** Each generator function has an empty prototype of its own, and one that is made at each call would fill flash. */
function sharedPrototypeOf(object: object): object {
  const prototype = Object.getPrototypeOf(object) as object;
  return types.isGeneratorObject(object) ? (Object.getPrototypeOf(prototype) as object) : prototype;
}
