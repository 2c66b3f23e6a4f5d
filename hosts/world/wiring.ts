/** What every simulated device needs of the board. */
import type { VirtualBoard } from "../../ports/virtual/virtual-board.js";
import { refuse } from "../../src/core/checks.js";
import type { TargetDescription } from "../project/targets/index.js";

export const HOW_TO_SCRIPT = "Script it with simulate()'s devices option, or with --devices FILE.";

/** The most entries that a record of traffic keeps. */
const RECORD_LENGTH = 1000;

const FREE_READINGS = 1000;
/** In ms. */
const READING_COST = 0.01;

export class Wiring {
  /** How many times the firmware has read a clock with nothing else to move it, and when it last did. */
  private readings = 0;
  private lastReadAt = 0;
  hasEnded = false;
  readonly noted = new Set<string>();
  /** Told of data that is lost without the firmware's asking or knowing. */
  onLoss: ((text: string) => void) | undefined;

  constructor(
    readonly board: VirtualBoard,
    /** Without one, the devices accept what any chip would. */
    readonly target: TargetDescription | undefined,
  ) {}

  checkAlive(): void {
    if (this.hasEnded) throw new Error("This device belongs to a simulation that has ended. Make it anew in each one.");
  }

  /**
   * Runs the user's script. Its error is a fault of the run: firmware must not catch it, nor the kernel be unwound by
   * it.
   */
  runScript<T>(script: () => T): T | undefined {
    try {
      return script();
    } catch (error) {
      this.board.port.fault(error, "a device script");
      return undefined;
    }
  }

  /** Keeps the CPU, as a blocking driver does. */
  spend(ms: number): void {
    this.board.port.advance!(ms);
  }

  /** Called before each reading of a clock. Plain code takes no time, so a loop that polls one would never end. */
  chargeForPolling(): void {
    this.readings = this.lastReadAt === this.board.time ? this.readings + 1 : 1;
    if (this.readings > FREE_READINGS) this.spend(READING_COST);
    this.lastReadAt = this.board.time;
  }

  /** Tells the user something that the firmware may not notice, once. */
  note(text: string): void {
    if (this.noted.has(text)) return;
    this.noted.add(text);
    this.board.port.warn(text);
  }

  /** As `note`, for such a loss. The race finder fails on it. */
  lose(text: string): void {
    this.onLoss?.(text);
    this.note(text);
  }
}

export function keep<T>(record: T[], entry: T): void {
  if (record.push(entry) > RECORD_LENGTH) record.shift();
}

/** A copy of what a script gave as bytes. */
export function checkedBytes(subject: string, name: string, bytes: ArrayLike<number>): number[] {
  const copy = typeof bytes === "object" && typeof bytes?.length === "number" ? Array.from(bytes) : undefined;
  if (!copy?.every((byte) => (byte & 0xff) === byte)) refuse(subject, name, "an array of bytes, 0 to 255", bytes);
  return copy!;
}
