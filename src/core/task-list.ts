/**
 * The list behind the ready queue and every wait: most urgent first, first in first out among equals.
 * The links live in the entries, so that blocking allocates nothing. A list is its first entry.
 *
 * Inserting steps over whole runs of equals, so its cost grows with the number of distinct
 * priorities and not with the number of tasks. Removing takes constant time.
 */

/** An entry in no list has the links of an entry that is alone in one, so hot paths can skip these functions. */
export interface Linked<T> {
  /** Must not change while the entry is in a list. */
  priority: number;
  next: T | null;
  previous: T | null;
  /** The two ends of a run of equals point at each other. Those between point at themselves. */
  otherEnd: T;
}

export function insert<T extends Linked<T>>(first: T | null, entry: T): T {
  if (!first) return entry;
  if (first.priority < entry.priority) {
    (entry.next = first).previous = entry;
    return entry;
  }
  let run = first;
  let before = first.otherEnd;
  let after = before.next;
  while (after && after.priority >= entry.priority) after = (before = (run = after).otherEnd).next;
  if (run.priority === entry.priority) {
    before.otherEnd = before;
    (entry.otherEnd = run).otherEnd = entry;
  }
  if (after) (entry.next = after).previous = entry;
  (entry.previous = before).next = entry;
  return first;
}

/** The list must hold another entry. */
export function removeFirst<T extends Linked<T>>(first: T): T {
  const next = first.next!;
  if (first.otherEnd !== first) {
    (next.otherEnd = first.otherEnd).otherEnd = next;
    first.otherEnd = first;
  }
  first.next = next.previous = null;
  return next;
}

export function remove<T extends Linked<T>>(first: T, entry: T): T | null {
  const { priority, previous, next } = entry;
  const startsRun = !previous || previous.priority !== priority;
  const endsRun = !next || next.priority !== priority;
  if (startsRun !== endsRun) {
    const newEnd = (startsRun ? next : previous)!;
    const otherEnd = entry.otherEnd;
    otherEnd.otherEnd = newEnd;
    newEnd.otherEnd = otherEnd;
  }
  entry.otherEnd = entry;
  if (next) {
    next.previous = previous;
    entry.next = null;
  }
  if (!previous) return next;
  previous.next = next;
  entry.previous = null;
  return first;
}
