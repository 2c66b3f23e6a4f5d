/** Data that a run loses without the firmware's asking for that. */
import { whoIs } from "../../../src/core/handlers.js";
import { observe } from "../../../src/core/observer.js";
import type { Described } from "../../../src/core/op.js";
import type { Warning } from "../../../src/core/reports.js";
import type { Wiring } from "../../world/wiring.js";

/** Not "dropped-interrupts", which comes late or never, and also counts the events that `close()` discards. */
const LOSING: readonly Warning["kind"][] = ["dropped-bytes", "dropped-messages", "retained"];

export class Losses {
  /** In the order of their coming. An interrupt's is kept under it, and any other under itself. */
  private readonly texts = new Map<Described | string, string>();
  /** A firmware that reads `lastValue` wants the level at which a pin has come to rest, and not each bounce. */
  private readonly levels = new WeakSet<Described>();

  /** Call before the kernel starts. `onLoss` is told of the first of each. */
  constructor(wiring: Wiring, onLoss: (text: string) => void) {
    const lose = (text: string, key: Described | string = text): void => {
      if (!this.texts.has(key)) onLoss(text);
      this.texts.set(key, text);
    };
    wiring.onLoss = lose;
    observe({ warned: ({ kind, message }) => LOSING.includes(kind) && lose(message) });
    wiring.board.interrupts.watcher = {
      dropped: (source) => {
        const interrupt = whoIs(source)!;
        const remedy = "Shorten handlers and plain functions, or slow the source.";
        lose(`${interrupt.describe()} dropped an event, because the ring was full. ${remedy}`, interrupt);
      },
      readLastValue: (source) => void this.levels.add(whoIs(source)!),
    };
  }

  get first(): string | undefined {
    return [...this.texts].find(([key]) => typeof key === "string" || !this.levels.has(key))?.[1];
  }
}
