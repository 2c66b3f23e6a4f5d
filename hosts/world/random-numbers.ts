/** A stream of seeded random numbers. ports/emulated/random.c draws the same ones. */
import type { VirtualBoard } from "../../ports/virtual/virtual-board.js";

const { imul } = Math;
/** 2³² over the golden ratio. */
const STEP = 0x9e3779b9;
/** XS draws whole numbers below this, and divides them by it. */
const RAND_MAX = 0x7fffffff;

/** MurmurHash3's finalizer. Replay tokens depend on its exact values. */
export function mix(bits: number): number {
  bits = imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

export class RandomNumbers {
  private state: number;

  /** `stream` is a boot's number, or 0 for the device scripts, whose draws must not move the firmware's. */
  constructor(board: VirtualBoard, stream: number) {
    this.state = mix(mix(board.timing?.randomSeed ?? 0) + stream);
  }

  next(): number {
    const bits = mix((this.state = (this.state + STEP) | 0)) >>> 1;
    return bits === RAND_MAX ? this.next() : bits / RAND_MAX;
  }
}
