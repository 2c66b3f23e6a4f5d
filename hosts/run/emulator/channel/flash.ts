/**
 * Copies the shape of the host's classes, functions, constants and resources to the board, each when it is first met.
 * There they are frozen and cost no heap, as after Moddable's linker, and each of their functions calls the host's.
 */
import { readOnlyBuffer, type ReadOnlyBuffer } from "../../../world/devices/resources.js";
import { isBuiltInData, isClass, isIndex, isObject, isObjectPrototype, isPlain, keysOf } from "./kinds.js";
import { writeKey, writePrimitive } from "./kinds.js";
import { NO_ID, Shape, Step, Tag, Writer } from "./wire.js";

/** Moddable's linker strips the first two, and the others are V8's. */
const STRIPPED_FROM_FUNCTIONS: readonly PropertyKey[] = ["length", "name", "arguments", "caller"];

export class Flash {
  private readonly objects: object[] = [];
  private readonly ids = new Map<object, number>();
  private readonly setters = new Set<unknown>();
  private steps = new Writer();

  /** Forgets all but the first `size` objects, as the board does when it boots again. */
  truncate(size: number): void {
    for (const object of this.objects.splice(size)) this.ids.delete(object);
    this.steps = new Writer();
  }

  get size(): number {
    return this.objects.length;
  }

  has(object: object): boolean {
    return this.ids.has(object);
  }

  objectOf(id: number): object {
    return this.objects[id];
  }

  isSetter(action: unknown): boolean {
    return this.setters.has(action);
  }

  idOf(object: object): number {
    return this.ids.get(object) ?? this.add(object);
  }

  /** What the board has yet to be told. */
  takeSteps(): Buffer {
    const { written } = this.steps;
    if (written.length > 0) this.steps = new Writer();
    return written;
  }

  private add(object: object): number {
    const id = this.objects.push(object) - 1;
    this.ids.set(object, id);
    const isFunction = typeof object === "function";
    const shape = isClass(object) ? Shape.class : isFunction ? Shape.function : Shape.object;
    this.steps.byte(Step.object).word(id).byte(shape);
    const buffer = readOnlyBuffer(object);
    if (buffer) this.addBytes(id, buffer);

    const prototype = Object.getPrototypeOf(object) as object | null;
    if (isFunction ? isClass(prototype!) : prototype && !isObjectPrototype(prototype)) {
      const prototypeId = this.idOf(prototype!);
      this.steps.byte(Step.prototype).word(id).word(prototypeId);
    }
    for (const key of shownKeys(object)) this.addProperty(id, key, Object.getOwnPropertyDescriptor(object, key)!);
    return id;
  }

  private addBytes(id: number, { bytes, part }: ReadOnlyBuffer): void {
    const wholeId = part ? this.idOf(part.of) : NO_ID;
    const out = this.steps.byte(Step.bytes).word(id).word(bytes.length).word(wholeId);
    if (part) out.word(part.offset);
    else out.bytes(bytes);
  }

  private addProperty(id: number, key: string | symbol, descriptor: PropertyDescriptor): void {
    const value: unknown = descriptor.value;
    const { get, set } = mustBeFetched(value) ? { get: () => value, set: undefined } : descriptor;
    if (set) this.setters.add(set);
    // Defining another object must not split this step.
    const [getterId, setterId, valueId] = [get, set, get ? undefined : value].map((part) =>
      isObject(part) ? this.idOf(part) : NO_ID,
    );
    const out = this.steps.byte(get || set ? Step.accessor : Step.property).word(id);
    writeKey(out, key);
    out.byte(descriptor.enumerable!);
    if (get || set) out.word(getterId).word(setterId);
    else if (isObject(value)) out.byte(Tag.flash).word(valueId);
    else if (typeof value === "string") out.byte(Tag.flashString).text(value);
    else writePrimitive(out, value);
  }
}

/** What flash has no form for is behind a getter, which gives a copy. */
function mustBeFetched(value: unknown): boolean {
  if (!isObject(value)) return typeof value === "bigint";
  return isBuiltInData(value) || (isPlain(value) && keysOf(value).some(isIndex));
}

function shownKeys(object: object): (string | symbol)[] {
  const keys = keysOf(object).filter((key) => !isIndex(key));
  if (typeof object === "function")
    return keys.filter((key) => (key === "prototype" ? isClass(object) : !STRIPPED_FROM_FUNCTIONS.includes(key)));
  // A generator's `constructor` is no function, and leads to V8's own `Function`.
  const shown = keys.filter((key) => key !== "constructor" || typeof object.constructor === "function");
  // An instance's own fields are its private state.
  const isInstance = !isPlain(object) && !Object.hasOwn(object, "constructor");
  return isInstance ? shown.filter((key) => !Object.prototype.propertyIsEnumerable.call(object, key)) : shown;
}
