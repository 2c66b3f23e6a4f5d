/**
 * The resources that the firmware has asked for. Node has no buffer that refuses a write, so a write is looked for
 * afterwards, undone, and made a fault. An emulated board has its own copies, which do refuse.
 */
import { readFileSync } from "node:fs";
import type { FlashLayout } from "../../project/flash-layout.js";
import { input } from "../../project/inputs.js";
import type { SimulatedDevices } from "./devices.js";

export interface ReadOnlyBuffer {
  readonly name: string;
  readonly buffer: ArrayBuffer;
  /** What `buffer` must go on holding. */
  readonly bytes: Uint8Array;
  /** Unless it is a whole resource: that resource's buffer, and where in it this one starts. */
  readonly part?: { readonly of: ArrayBuffer; readonly offset: number };
}

/** So that looking costs each rest of the CPU the same, however large the resources are. */
const BYTES_PER_REST = 4096;

interface Registry {
  readonly known: WeakMap<object, ReadOnlyBuffer>;
  readonly handedOut: WeakMap<FlashLayout, { buffers: Map<string, ReadOnlyBuffer>; size: number }>;
}

/** The realm's: a test's modules may hold a resource between simulations, and jest can load this file twice. */
const { known, handedOut } = ((globalThis as Record<symbol, Registry>)[Symbol.for("xs-rtos.resources")] ??= {
  known: new WeakMap(),
  handedOut: new WeakMap(),
});

export const readOnlyBuffer = (buffer: object): ReadOnlyBuffer | undefined => known.get(buffer);

function handOut(
  layout: FlashLayout,
  key: string,
  prototype: object,
  make: () => Omit<ReadOnlyBuffer, "buffer">,
): ArrayBuffer {
  const all = handedOut.get(layout) ?? { buffers: new Map<string, ReadOnlyBuffer>(), size: 0 };
  handedOut.set(layout, all);
  if (!all.buffers.has(key)) {
    const parts = make();
    const buffer = Object.setPrototypeOf(new Uint8Array(parts.bytes).buffer, prototype) as ArrayBuffer;
    known.set(buffer, { ...parts, buffer });
    all.buffers.set(key, known.get(buffer)!);
    all.size += parts.bytes.length;
  }
  return all.buffers.get(key)!.buffer;
}

export function wholeResource(layout: FlashLayout, name: string, prototype: object): ArrayBuffer {
  return handOut(layout, name, prototype, () => ({ name, bytes: readFileSync(input(layout.resources[name].file)) }));
}

export function partOfResource(
  layout: FlashLayout,
  whole: ReadOnlyBuffer,
  start: number,
  end: number,
  prototype: object,
): ArrayBuffer {
  const { name, buffer, bytes } = whole;
  const part = { of: buffer, offset: start };
  return handOut(layout, `${name}/${start}/${end}`, prototype, () => ({
    name,
    bytes: bytes.subarray(start, end),
    part,
  }));
}

export class ResourceGuard {
  private credit = 0;

  constructor(private readonly devices: SimulatedDevices) {
    devices.power.restListeners.add(() => {
      if ((this.credit += BYTES_PER_REST) >= (handedOut.get(devices.layout)?.size ?? Infinity)) this.check();
    });
  }

  check(): void {
    this.credit = 0;
    for (const { name, buffer, bytes } of handedOut.get(this.devices.layout)?.buffers.values() ?? []) {
      const current = new Uint8Array(buffer);
      if (Buffer.compare(current, bytes) === 0) continue;
      current.set(bytes);
      const problem = `The resource "${name}" is read-only, so a board throws at a write to it. Write to its slice().`;
      this.devices.wiring.board.port.fault(new TypeError(problem), "a write to a resource");
    }
  }
}
