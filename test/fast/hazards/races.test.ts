// Each group is a fault that users of another kernel reported, there under the number given.
import { describe, expect, test } from "@jest/globals";
import {
  delay,
  EventGroup,
  Interrupt,
  MessageBuffer,
  type Op,
  Pool,
  Queue,
  select,
  Semaphore,
  type Task,
  TIMEOUT,
  Timer,
} from "xs-rtos";
import { logOf, note, permutations, simulateExactly, task } from "./run.js";

describe("a handler's call takes effect late, and undoes a task's (FreeRTOS-Kernel 93)", () => {
  /**
   * The handler makes the first call, and the task that it wakes the second. Then all deferred work has time to run.
   */
  async function handlerThenTask(first: () => unknown, second: () => unknown) {
    await logOf(() => {
      const woken = new Semaphore();
      task("task", 255, function* () {
        yield* woken.take();
        second();
      });
      new Interrupt({}, () => [first(), woken.give()]).raise();
    });
  }

  test("a handler clears a bit and a task sets it: it is set", async () => {
    const events = new EventGroup();
    events.set(0b11);
    await handlerThenTask(
      () => events.clear(0b11),
      () => events.set(0b01),
    );
    expect(events.bits).toBe(0b01);
  });

  test("a handler sets a bit and a task clears it: it is clear", async () => {
    const events = new EventGroup();
    await handlerThenTask(
      () => events.set(0b11),
      () => events.clear(0b01),
    );
    expect(events.bits).toBe(0b10);
  });

  test.each([
    ["stop", "start", 1],
    ["start", "stop", 0],
  ] as const)("a handler calls a timer's %s and a task its %s: it fires %i times", async (first, second, expected) => {
    let fired = 0;
    const timer = new Timer({ period: 5 }, () => fired++);
    await handlerThenTask(
      () => timer[first](),
      () => timer[second](),
    );
    expect(fired).toBe(expected);
  });
});

describe("a flood of one queue overflows the set that it is in (FreeRTOS 1321)", () => {
  test.each(["trySend", "trySendFront", "send and receive", "send and reset"])("1,000 times %s", async (how) => {
    const [flooded, quiet, signal] = [new Queue<number>(3), new Queue<string>(1), new Semaphore()];
    let refused = 0;
    const log = await logOf(() => {
      task("selector", 1, function* () {
        for (;;) {
          const { key, value } = yield* select({
            flooded: flooded.receive(),
            quiet: quiet.receive(),
            signal: signal.take(),
          });
          note(key, value);
        }
      });
      const flood: Interrupt = new Interrupt({ period: 1 }, () => {
        flood.close();
        for (let item = 0; item < 1000; item++) {
          if (!(how === "trySendFront" ? flooded.trySendFront(item) : flooded.trySend(item))) refused++;
          if (how === "send and receive") flooded.tryReceive();
          if (how === "send and reset") flooded.reset();
        }
        note("others accept", quiet.trySend("item"), signal.give());
      });
    });
    const kept = { trySend: [0, 1, 2], trySendFront: [2, 1, 0] }[how] ?? [];
    expect(refused).toBe(kept.length > 0 ? 997 : 0);
    const received = kept.map((item) => `1 flooded ${item}`);
    expect(log).toEqual(["1 others accept true true", ...received, "1 quiet item", "1 signal undefined"]);
  });
});

describe("an item is lost when its receiver times out or is deleted (MicroPython 8717)", () => {
  interface Carrier {
    put(): unknown;
    get(timeout?: number): Op<unknown>;
    left(): number;
  }
  function queueCarrier(get: (queue: Queue<number>, timeout?: number) => Op<unknown>): Carrier {
    const queue = new Queue<number>(1);
    // A queue that has been used before hands an item straight to a lone waiter.
    queue.trySend(0);
    queue.reset();
    return { put: () => queue.trySend(1), get: (timeout) => get(queue, timeout), left: () => queue.count };
  }
  const CARRIERS: Record<string, () => Carrier> = {
    queue: () => queueCarrier((queue, timeout) => queue.receive(timeout)),
    select: () =>
      queueCarrier((queue, timeout) => select({ other: new Semaphore().take(), item: queue.receive() }, timeout)),
    semaphore() {
      const semaphore = new Semaphore();
      return { put: () => semaphore.give(), get: (timeout) => semaphore.take(timeout), left: () => semaphore.count };
    },
    "message buffer"() {
      const buffer = new MessageBuffer({ capacity: 3 });
      const bytes = new Uint8Array(1);
      return {
        put: () => buffer.trySend(bytes),
        get: (ms) => buffer.receive(bytes, ms),
        left: () => buffer.nextLength ?? 0,
      };
    },
    pool() {
      const pool = new Pool({ blocks: 1, blockSize: 1 });
      const block = pool.tryAcquire()!;
      return { put: () => pool.release(block), get: (timeout) => pool.acquire(timeout), left: () => pool.free };
    },
  };

  /** All three act at 10, in the given order: each is a task, and the earlier is the more urgent. */
  async function race(carrier: Carrier, order: string[], stop: "delete" | "suspend", hasRival: boolean) {
    let received = 0;
    function* receive(timeout?: number) {
      if ((yield* carrier.get(timeout)) !== TIMEOUT) received++;
    }
    const priorityOf = (actor: string) => 9 - order.indexOf(actor);
    const atTen = (actor: string, action: () => unknown) =>
      task(actor, priorityOf(actor), function* () {
        yield* delay(10);
        action();
      });
    const simulation = simulateExactly(() => {
      const receiver: Task = task("receiver", priorityOf("receiver"), () =>
        receive(order.includes("timeout") ? 10 : 50),
      );
      if (hasRival) task("rival", 1, () => receive(50));
      atTen("sender", carrier.put);
      atTen("stopper", () => receiver[stop]());
    });
    await simulation.runFor(20);
    return { received, left: carrier.left() };
  }

  for (const stop of ["delete", "suspend"] as const) {
    test.each(Object.keys(CARRIERS))(
      `a send, the timeout and a ${stop} at one instant, in every order: %s`,
      async (kind) => {
        for (const order of permutations(["sender", "receiver", "stopper"])) {
          const sendsInTime = order.indexOf("sender") < order.indexOf("receiver");
          const timedOut = await race(CARRIERS[kind](), [...order, "timeout"], stop, false);
          const isReceived = sendsInTime && order.at(-1) === "stopper";
          expect({ order, ...timedOut }).toEqual({ order, received: Number(isReceived), left: Number(!isReceived) });

          // Without the timeout the send wakes the receiver, and a wake-up that it cannot use must pass on.
          const alone = await race(CARRIERS[kind](), order, stop, false);
          expect({ order, total: alone.received + alone.left }).toEqual({ order, total: 1 });
          for (const actors of [order, [...order, "timeout"]]) {
            expect({ actors, ...(await race(CARRIERS[kind](), actors, stop, true)) }).toEqual({
              actors,
              received: 1,
              left: 0,
            });
          }
        }
      },
    );
  }
});
