/**
 * Uses every kind of step that a replay token counts, around one lost update. The stored tokens and the stored trace
 * were recorded from this very code, but for the upgrade step `recover`, which takes no step. So never change it: add
 * another firmware.
 */
import {
  critical,
  delay,
  EventGroup,
  Interrupt,
  MessageBuffer,
  Mutex,
  notify,
  now,
  type Op,
  Period,
  Queue,
  select,
  Semaphore,
  spawn,
  takeNotification,
  TIMEOUT,
  Timer,
  yieldNow,
} from "xs-rtos";

const PRIMED = 1;
const PARKED = 3 << 1;

export default function main(): void {
  const bus = new Mutex({ name: "bus", recover() {} });
  const state = new EventGroup({ name: "state" });
  const orders = new Queue<number>(2, { name: "orders" });
  const pulse = new Semaphore({ name: "pulse", max: 8 });
  const journal = new MessageBuffer({ name: "journal", capacity: 16 });
  const flow = new Interrupt({ name: "flow", period: 13 }, () => pulse.give());
  new Timer({ name: "prime", period: 4 }, () => state.set(PRIMED)).start();
  let strokes = 0;

  function* stroke(): Op<void> {
    yield* bus.withLock(function* () {
      for (let step = 0; step < 3; step++) yield* yieldNow();
    });
    const total = strokes + 1;
    yield* bus.withLock(() => state.bits);
    strokes = total;
  }

  function* pump(ms: number, own: number): Op<void> {
    yield* state.wait({ all: PRIMED });
    const period = new Period(ms);
    for (let round = 0; round < 3; round++) {
      try {
        yield* period.wait();
        yield* stroke();
      } finally {
        for (const part of [round, ms]) yield* orders.send(part, 5);
      }
    }
    yield* state.rendezvous(own, PARKED);
    notify(audit);
  }

  spawn({ name: "left", priority: 2 }, () => pump(20, 1 << 1));
  spawn({ name: "right", priority: 3 }, () => pump(23, 2 << 1));

  const clerk = spawn({ name: "clerk", priority: 2 }, function* () {
    try {
      for (;;) {
        const event = yield* select({ order: orders.receive(), pulse: pulse.take() }, 7);
        if (event !== TIMEOUT && event.key === "order") yield* journal.send(Uint8Array.of(event.value));
      }
    } finally {
      flow.close();
    }
  });

  const scribe = spawn({ name: "scribe" }, function* () {
    const line = new Uint8Array(4);
    while (yield* journal.receive(line)) critical(() => line.fill(0));
  });

  spawn({ name: "flush" }, function* () {
    const rinse = spawn({ name: "rinse" }, () => bus.withLock(() => delay(100)));
    yield* delay(10);
    rinse.delete();
    try {
      yield* rinse.join();
    } catch {
      yield* state.wait({ any: PRIMED }, 0);
    }
  });

  const audit = spawn({ name: "audit" }, function* () {
    do yield* takeNotification();
    while (state.bits & PARKED);
    clerk.delete();
    scribe.delete();
    if (strokes !== 6) throw new Error(`counted ${strokes} of 6 strokes at ${now().toFixed(3)} ms`);
  });
}
