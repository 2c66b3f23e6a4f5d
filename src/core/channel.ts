import { isHandingOver, parkOrEnlist, receiveWithin, unpark } from "./hand-over.js";
import type { Task } from "./task.js";
import { Waitable, type Waiter } from "./waitable.js";

/** Something that holds items or counts, each for one waiter. It has the short cut that hand-over.ts explains. */
export abstract class Channel extends Waitable {
  /** @internal */
  parked: Task | null | false = false;
  /** @internal Items in the channel itself, so not one that is being handed over. */
  stored = 0;

  /** @internal Adds an item on the general path, after `unpark`. False if there is no room. */
  abstract put(item: unknown): boolean;
  /** @internal */
  abstract describe(): string;

  /** How many items, or counts, it holds. */
  get count(): number {
    return isHandingOver(this) ? 1 : this.stored;
  }

  /** @internal */
  $receive(timeout?: number): unknown {
    return receiveWithin(this, timeout);
  }

  /** @internal The channel is empty. */
  override enter(task: Task): void {
    parkOrEnlist(this, task);
  }

  /** @internal */
  override enlist(waiter: Waiter): void {
    unpark(this);
    super.enlist(waiter);
  }

  /** @internal */
  available(): boolean {
    return this.count > 0;
  }
}
