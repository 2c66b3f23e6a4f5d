/** The rules that every wait shares, played on each thing that hands out one unit at a time, alone and in a select. */
import {
  abortWait,
  log,
  MessageBuffer,
  type Op,
  Pool,
  Queue,
  RecordQueue,
  select,
  Semaphore,
  StreamBuffer,
  TIMEOUT,
  Timer,
  type Wait,
} from "xs-rtos";
import { scenario, task, waiter } from "../scenario.js";

interface Source {
  wait(timeout?: number): Wait<unknown>;
  /** Makes one unit available. */
  offer(): unknown;
  /** Takes one unit without waiting, and says whether there was one. */
  steal(): boolean;
}

const byte = () => new Uint8Array(1);

function receiving(buffer: RecordQueue | StreamBuffer | MessageBuffer): Source {
  return {
    wait: (timeout) => buffer.receive(byte(), timeout),
    offer: () => buffer.trySend(byte()),
    steal: () => buffer.tryReceive(byte()) !== undefined,
  };
}

function sending(buffer: RecordQueue | StreamBuffer | MessageBuffer): Source {
  while (buffer.trySend(byte()));
  return {
    wait: (timeout) => buffer.send(byte(), timeout),
    offer: () => buffer.tryReceive(byte()),
    steal: () => buffer.trySend(byte()),
  };
}

const sources: Record<string, () => Source> = {
  "queue receive"() {
    const queue = new Queue(4);
    return {
      wait: (timeout) => queue.receive(timeout),
      offer: () => queue.trySend(1),
      steal: () => !!queue.tryReceive(),
    };
  },
  "queue send"() {
    const queue = new Queue(4);
    while (queue.trySend(1));
    return {
      wait: (timeout) => queue.send(1, timeout),
      offer: () => queue.tryReceive(),
      steal: () => queue.trySend(1),
    };
  },
  semaphore() {
    const permits = new Semaphore({ max: 4 });
    return { wait: (timeout) => permits.take(timeout), offer: () => permits.give(), steal: () => permits.tryTake() };
  },
  pool() {
    const pool = new Pool({ blocks: 4, blockSize: 1 });
    const blocks = [0, 1, 2, 3].map(() => pool.tryAcquire()!);
    const offer = () => pool.release(blocks.pop()!);
    return { wait: (timeout) => pool.acquire(timeout), offer, steal: () => !!pool.tryAcquire() };
  },
  "record queue receive": () => receiving(new RecordQueue({ length: 4, recordSize: 1 })),
  "stream receive": () => receiving(new StreamBuffer({ capacity: 4 })),
  "message send": () => sending(new MessageBuffer({ capacity: 12 })),
};

/** A timer's callback runs after the instant's timeouts and before its tasks. */
function at(time: number, action: () => unknown) {
  new Timer({ period: time }, action).start();
}

function rules(kind: string, create: () => Source, begin: (source: Source, timeout?: number) => Op<unknown>) {
  type Main = (source: Source, wants: typeof wanter) => void;
  let source: Source;
  const wanter = (name: string, priority: number, timeout?: number, time?: number) => {
    const wait = function* () {
      if ((yield* begin(source, timeout)) === TIMEOUT) return TIMEOUT;
    };
    return waiter(name, priority, wait, time);
  };
  const rule = (name: string, expected: string[], main: Main) =>
    scenario(`${kind}: ${name}`, expected, () => main((source = create()), wanter));

  return [
    rule("the most urgent first, then the longest waiting", ["5 high", "6 early", "7 late"], ({ offer }, wants) => {
      wants("late", 1, undefined, 2);
      wants("early", 1, 50, 1);
      wants("high", 2, undefined, 3);
      for (const time of [5, 6, 7]) at(time, offer);
    }),
    rule("each of a burst wakes a waiter", ["5 a", "5 b", "9 c TIMEOUT"], ({ offer }, wants) => {
      for (const name of ["a", "b", "c"]) wants(name, 1, 9);
      at(5, () => [offer(), offer()]);
    }),
    rule("a timeout of 0 does not block", ["0 high TIMEOUT", "0 low"], (_source, wants) => {
      wants("high", 2, 0);
      waiter("low", 1, function* () {});
    }),
    rule("a waiter that timed out has left", ["3 hasty TIMEOUT", "5 patient"], ({ offer }, wants) => {
      wants("hasty", 2, 3);
      wants("patient", 1, Infinity);
      at(5, offer);
    }),
    rule("a timed-out waiter tries once more", ["5 a"], ({ offer }, wants) => {
      wants("a", 1, 5);
      at(5, offer);
    }),
    rule("a robbed waiter keeps its deadline", ["5 true", "9 a TIMEOUT"], ({ offer, steal }, wants) => {
      wants("a", 1, 9);
      at(5, () => [offer(), log(steal())]);
    }),
    rule("a raised waiter moves ahead", ["5 b"], ({ offer }, wants) => {
      wants("a", 2);
      const raised = wants("b", 1);
      at(1, () => raised.setPriority(3));
      at(5, offer);
    }),
    rule("a deleted waiter's wake-up passes on", ["5 c", "6 false"], ({ offer, steal }, wants) => {
      const [a, b] = ["a", "b", "c"].map((name) => wants(name, 1, 50));
      at(5, () => [offer(), a.delete(), b.delete()]);
      at(6, () => log(steal()));
    }),
    rule("a suspended waiter's wake-up passes on", ["5 b", "8 a"], ({ offer }, wants) => {
      const [a] = ["a", "b"].map((name) => wants(name, 1));
      at(5, () => [offer(), a.suspend()]);
      at(6, () => a.resume());
      at(8, offer);
    }),
    rule("a resumed waiter keeps its deadline", ["9 a TIMEOUT", "20 b TIMEOUT"], (_source, wants) => {
      const [a, b] = ["a", "b"].map((name) => wants(name, 1, 9));
      at(1, () => [a.suspend(), b.suspend()]);
      at(5, () => a.resume());
      at(20, () => b.resume());
    }),
    rule("a resumed waiter finds what came meanwhile", ["20 a", "20 b"], ({ offer }, wants) => {
      const both = [wants("a", 1), wants("b", 1, 9)];
      at(1, () => both.forEach((each) => each.suspend()));
      at(15, () => [offer(), offer()]);
      at(20, () => both.forEach((each) => each.resume()));
    }),
    rule("a waiter that is woken, suspended and deleted takes nothing", ["6 true"], ({ offer, steal }, wants) => {
      const a = wants("a", 1, 9);
      at(5, () => [offer(), a.suspend(), a.delete(), a.resume()]);
      at(6, () => log(steal()));
    }),
    rule("an aborted waiter has left", ["1 a caught…aborted…", "1 b TIMEOUT", "5 c"], ({ offer }, wants) => {
      const aborted = [wants("a", 1), wants("b", 1, 50)];
      wants("c", 1);
      at(1, () => aborted.forEach(abortWait));
      at(5, offer);
    }),
    rule("an old deadline does not end the next wait", ["20 true"], ({ offer }) => {
      task("a", 1, function* () {
        yield* begin(source, 9);
        log((yield* begin(source)) !== TIMEOUT);
      });
      for (const time of [5, 20]) at(time, offer);
    }),
  ];
}

export default Object.entries(sources).flatMap(([kind, create]) => [
  ...rules(kind, create, (source, timeout) => source.wait(timeout)),
  ...rules(`${kind} in a select`, create, (source, timeout) =>
    select({ never: new Semaphore().take(), unit: source.wait() }, timeout),
  ),
]);
