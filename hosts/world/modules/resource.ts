/** "Resource". As on a board, one is a buffer that a view or a driver takes, but no `instanceof ArrayBuffer`. */
import { currentLayout } from "../devices/current.js";
import { partOfResource, type ReadOnlyBuffer, readOnlyBuffer, wholeResource } from "../devices/resources.js";
import { requireArguments, toInteger } from "./arguments.js";

function stateOf(resource: object): ReadOnlyBuffer {
  const state = readOnlyBuffer(resource);
  if (state) return state;
  throw new SyntaxError("invalid this: the object is not a Resource.");
}

function nameIn(call: string, given: readonly unknown[]): string {
  requireArguments(call, "a name", given.length > 0);
  return `${given[0]}`;
}

class HostBuffer {
  get byteLength(): number {
    return stateOf(this).bytes.length;
  }
}

export default class Resource extends HostBuffer {
  constructor(...given: [name: string]) {
    super();
    const name = nameIn("new Resource()", given);
    const layout = currentLayout();
    if (!Object.hasOwn(layout.resources, name))
      throw new URIError(`Resource not found: ${name}. Name its file under "data" in manifest.json.`);
    const { file, isConverted } = layout.resources[name];
    if (isConverted) throw new Error(`The resource ${name} is not simulated: mcconfig makes it from ${file}.`);
    return wholeResource(layout, name, Resource.prototype) as unknown as Resource;
  }

  static exists(...given: [name: string]): boolean {
    return Object.hasOwn(currentLayout().resources, nameIn("Resource.exists()", given));
  }

  /** A negative position is 0. Unless it `copies`, the result is read-only too. */
  slice(...given: [start?: number, end?: number, copies?: boolean]): ArrayBuffer {
    const whole = stateOf(this);
    const { length } = whole.bytes;
    const start = Math.min(Math.max(toInteger(given[0]), 0), length);
    const end = given.length > 1 ? Math.min(Math.max(toInteger(given[1]), start), length) : length;
    if (given.length < 3 || given[2]) return new Uint8Array(whole.bytes.subarray(start, end)).buffer;
    return partOfResource(currentLayout(), whole, start, end, HostBuffer.prototype);
  }
}
