/** Measures the instructions of a round, and the peak of the heap from before the connection is made. */

import { chunkBytes, chunkRoom, slotRoom } from "../../ports/emulated/harness.js";
import { instructions, liveBytes, report } from "./measure.js";

export interface Plan {
  readonly work: string;
  readonly size: number;
  /** How many are counted. One more comes first, which is not. */
  readonly rounds: number;
  /** Whether the figure is the heap's. The machine must then grow in small steps. */
  readonly isWeighed?: boolean;
}

/** XS keeps a module's variable only while a function that names it is alive, so the ballast shares this one. */
const start = { bytes: 0, instructions: 0, ballast: {} };

/** Fills the room that XS has claimed, so that it must claim all that the work needs. */
export function fillHeap({ isWeighed }: Plan): void {
  if (!isWeighed) return;
  // Some of what start-up leaves outlasts one collection.
  liveBytes();
  liveBytes();
  start.ballast = new ArrayBuffer(chunkRoom() - chunkBytes());
  for (const room = slotRoom(); slotRoom() === room;) start.ballast = { next: start.ballast };
  start.bytes = liveBytes();
}

/** Call it before each round, and once more to end the run. */
export function countRound(round: number, { rounds, isWeighed }: Plan): void {
  if (round === 1) start.instructions = instructions();
  if (round <= rounds) return;
  report({
    figure: isWeighed ? slotRoom() + chunkRoom() - start.bytes : (instructions() - start.instructions) / rounds,
  });
}
