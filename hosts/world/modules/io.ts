/** The base of the IO classes: `close` and `format`. */
import { Handle, type IOOptions } from "./handle.js";

/** Not a property, so that firmware, and its subclasses, see only what they would on a board. */
const states = new WeakMap<object, { readonly handle: Handle; format: string }>();

function stateOf(instance: unknown): { readonly handle: Handle; format: string } {
  const state = states.get(instance as object);
  if (state) return state;
  throw new SyntaxError("invalid this: the object is not an instance of this IO class.");
}

export function handleOf(instance: unknown): Handle {
  return stateOf(instance).handle;
}

export class IO {
  /** The first of `formats` is the default. */
  constructor(name: string, options: IOOptions, formats: readonly string[]) {
    const handle = new Handle(name, this, options, formats);
    states.set(this, { handle, format: options.format || formats[0] });
  }

  close(): void {
    handleOf(this).close();
  }

  get format(): string {
    return stateOf(this).format;
  }

  set format(format: string) {
    handleOf(this).checkFormat(format);
    stateOf(this).format = format;
  }
}
