/** The sizes that an XS machine is made with, before the firmware's own manifest changes them. */

/** As in a manifest. `static` and `chunk` are in bytes, and `heap` and `stack` in slots of 16 bytes. */
export interface Creation {
  /** The one block that holds the whole machine. With 0, each part is allocated on its own. */
  readonly static: number;
  readonly chunk: { readonly initial: number; readonly incremental: number };
  readonly heap: { readonly initial: number; readonly incremental: number };
  readonly stack: number;
}

const creation = (total: number, chunk: [number, number], heap: [number, number], stack: number): Creation => ({
  static: total,
  chunk: { initial: chunk[0], incremental: chunk[1] },
  heap: { initial: heap[0], incremental: heap[1] },
  stack,
});

// No stack is under 448 slots, which hold twelve nested sub-procedures, and on an ESP32 none is under 512.

/** mcconfig's defaults, which plain `esp32` gets. It grows until the chip's RAM is used up. */
export const UNBOUNDED = creation(0, [32768, 1024], [2048, 64], 512);
/** Most ESP32 boards: it never grows. */
export const FIXED = creation(0, [78848, 0], [4928, 0], 512);
/**
 * The C3, and some S2 boards: it starts small, and grows within one block. A Worker inherits these sizes, so the first
 * heap gives up what the stack has gained over the SDK's.
 */
export const GROWING = creation(94208, [1536, 512], [384, 64], 512);
export const IN_PSRAM = creation(524288, [131072, 512], [8192, 64], 512);
/** The SDK's, with the larger stack and first chunk of ports/esp8266/manifest.json. */
export const ESP8266 = creation(32768, [4096, 512], [512, 64], 448);
