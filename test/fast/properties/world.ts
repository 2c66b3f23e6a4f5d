/** A random program's kernel objects, and the test's own record of what should be true of them. */
import {
  EventGroup,
  MessageBuffer,
  Mutex,
  Pool,
  Queue,
  RecordQueue,
  Semaphore,
  StreamBuffer,
  type Task,
} from "xs-rtos";
import { type ChannelName, MUTEX_COUNT, type Program } from "./programs.js";
import { Verdict } from "./properties.js";
import type { Wish } from "./wishes.js";

export type Property =
  | "urgency"
  | "turns"
  | "inheritance"
  | "ownership"
  | "items"
  | "wake-ups"
  | "fairness"
  | "timing"
  | "states"
  | "faults";

/** The waiting call that a task is in. */
export interface Pending {
  wishes: Wish[];
  mutex?: Mutex;
  timeout?: number;
  /** Set when the task first blocks. */
  deadline?: number;
  aborted?: boolean;
  /** The task has had the CPU since it last blocked, so the call may have taken effect and not yet returned. */
  inDoubt: boolean;
}

export class Actor {
  task!: Task;
  pending?: Pending;
  suspended = false;
  deleted = false;
  started = false;
  cleanedUp = false;
  notifications = 0;
  /** While it is ready: when it took its place among the tasks of that priority. */
  place?: { priority: number; ticket: number };
  /** One entry for each lock that an `unlock` step may undo, and for each `withLock` under way. */
  locks: Mutex[] = [];
  scopedLocks: Mutex[] = [];

  constructor(public basePriority: number) {}
}

/** What went into a channel and what came out. Each item or byte has its own number. */
export class Ledger {
  issued = 0;
  readonly sent: number[] = [];
  readonly received: number[] = [];
  /** From calls that a deletion cut short between taking effect and returning. */
  readonly maybeSent: number[] = [];
  maybeTaken = 0;
  /** By `reset` and `overwrite`. */
  discarded = 0;

  issue(count: number): number[] {
    return Array.from({ length: count }, () => this.issued++);
  }
}

/** An object, so that the retention tests can look for it. */
export class Item {
  constructor(readonly id: number) {}
}

export class World extends Verdict<Property> {
  readonly objects = {
    queue: new Queue<Item>(2),
    mailbox: new Queue<Item>(1),
    records: new RecordQueue({ length: 2, recordSize: 2 }),
    messages: new MessageBuffer({ capacity: 7 }),
    stream: new StreamBuffer({ capacity: 4, trigger: 3 }),
    semaphore: new Semaphore({ max: 2 }),
    events: new EventGroup(),
    meeting: new EventGroup(),
    pool: new Pool({ blocks: 2, blockSize: 1 }),
    mutexes: Array.from(
      { length: MUTEX_COUNT },
      (_, index) =>
        new Mutex({
          name: `m${index}`,
          recursive: index === 0,
          recover: index === 1 ? () => this.tell(this.objects.mutexes[1]) : undefined,
        }),
    ),
  };
  readonly ledgers: Record<ChannelName, Ledger> = {
    queue: new Ledger(),
    mailbox: new Ledger(),
    records: new Ledger(),
    messages: new Ledger(),
    stream: new Ledger(),
  };
  readonly actors: Actor[];
  tickets = 0;
  semaphoreCount = 0;
  readonly acquired: Uint8Array[] = [];
  /** Mutexes of which the next other task must be told, with who left them, and those of which a task may be. */
  readonly abandoned = new Map<Mutex, Actor>();
  readonly maybeAbandoned = new Set<Mutex>();
  /** The task that is in a critical section or holds the scheduler lock. */
  pinned?: Actor;
  readonly handledEvents = new Set<number>();
  /** The bytes in each buffer, as of its last change. */
  readonly used = new Map<unknown, number>();

  constructor(readonly program: Program) {
    super();
    this.actors = program.tasks.map(({ priority }) => new Actor(priority));
  }

  /** Follows an `AbandonedError` or a call of `recover`. */
  tell(mutex: Mutex): void {
    this.require(
      "ownership",
      this.maybeAbandoned.delete(mutex),
      `${mutex.name} was abandoned by nobody, or told twice`,
    );
    this.abandoned.delete(mutex);
  }

  actor(index: number): Actor {
    return this.actors[index % this.actors.length];
  }
}
