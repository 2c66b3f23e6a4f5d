/** Things to do at given times, earliest first and in the order of adding among equals: a binary heap. */

export interface Appointment {
  readonly time: number;
  readonly order: number;
  /** Null once cancelled. */
  action: (() => void) | null;
}

function precedes(first: Appointment, second: Appointment): boolean {
  return first.time < second.time || (first.time === second.time && first.order < second.order);
}

export class Agenda {
  private readonly heap: Appointment[] = [];
  /** How many have ever been added, and so the next one's `order`. */
  added = 0;

  add(time: number, action: () => void): Appointment {
    const heap = this.heap;
    const appointment = { time, order: this.added++, action };
    let index = heap.length;
    for (; index > 0 && precedes(appointment, heap[(index - 1) >> 1]); index = (index - 1) >> 1) {
      heap[index] = heap[(index - 1) >> 1];
    }
    heap[index] = appointment;
    return appointment;
  }

  /** Infinity if there is nothing to do. */
  get nextTime(): number {
    const heap = this.heap;
    while (heap.length > 0 && !heap[0].action) this.removeFirst();
    return heap.length > 0 ? heap[0].time : Infinity;
  }

  /** The `order` of the one that `nextTime` last spoke of. */
  get nextOrder(): number {
    return this.heap[0]?.order ?? Infinity;
  }

  /** Call only when `nextTime` is finite. */
  runNext(): void {
    this.removeFirst().action!();
  }

  private removeFirst(): Appointment {
    const heap = this.heap;
    const first = heap[0];
    const last = heap.pop()!;
    if (first === last) return first;
    let index = 0;
    for (let child = 1; child < heap.length; index = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[index] = heap[child];
    }
    heap[index] = last;
    return first;
  }
}
