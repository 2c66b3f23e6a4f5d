/** Things to do at given times, earliest first and in the order of adding among equals. */
import TinyQueue from "tinyqueue";

export interface Appointment {
  readonly time: number;
  readonly order: number;
  /** Null once cancelled. */
  action: (() => void) | null;
}

function compare(first: Appointment, second: Appointment): number {
  return first.time === second.time ? first.order - second.order : first.time - second.time;
}

export class Agenda {
  private readonly queue = new TinyQueue<Appointment>([], compare);
  /** How many have ever been added, and so the next one's `order`. */
  added = 0;

  add(time: number, action: () => void): Appointment {
    const appointment = { time, order: this.added++, action };
    this.queue.push(appointment);
    return appointment;
  }

  /** Infinity if there is nothing to do. */
  get nextTime(): number {
    const { queue } = this;
    for (; queue.length > 0; queue.pop()) {
      const first = queue.peek()!;
      if (first.action) return first.time;
    }
    return Infinity;
  }

  /** All that are still to do, in no order. */
  get pending(): Appointment[] {
    return this.queue.data.filter(({ action }) => action);
  }

  /** The `order` of the one that `nextTime` last spoke of. */
  get nextOrder(): number {
    return this.queue.peek()?.order ?? Infinity;
  }

  /** Call only when `nextTime` is finite. */
  runNext(): void {
    this.queue.pop()!.action!();
  }
}
