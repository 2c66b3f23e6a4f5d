/** Two tasks pass a number back and forth through two queues. A hop is one send, one switch and one receive. */
import { delay, type Op, Queue, spawn } from "xs-rtos";
import { enableCollection, parameters, verify } from "./measure.js";
import { begin, finish } from "./stopwatch.js";

interface Hops {
  rounds: number;
  timeout?: number;
  sleepers?: number;
  /** Of the echoing task. The other's is 2. */
  priority?: number;
  collect?: boolean;
}

function pingPong(echo: (ping: Queue<number>, pong: Queue<number>, timeout?: number) => Op<void>): void {
  const { rounds, timeout, sleepers = 0, priority = 2, collect = true } = parameters<Hops>();
  const ping = new Queue<number>(1);
  const pong = new Queue<number>(1);
  for (let i = 0; i < sleepers; i++) {
    // Scattered deadlines, all later than the hop's: its timeout goes to the front, the far end of a sorted list or
    // heap.
    spawn({ priority: 4 }, () => delay(1e6 + ((i * 7919) % 1000)));
  }
  spawn({ name: "echo", priority }, () => echo(ping, pong, timeout));
  spawn({ name: "serve", priority: 2 }, function* () {
    let value;
    // Past the end of a turn, since a preloaded variable takes a slot when it is first assigned.
    for (let warmUp = 0; warmUp < 100; warmUp++) {
      yield* ping.send(0);
      yield* pong.receive(timeout);
    }
    enableCollection(collect);
    begin();
    if (timeout === undefined) {
      for (let i = 0; i < rounds; i++) {
        yield* ping.send(i);
        value = yield* pong.receive();
      }
    } else {
      for (let i = 0; i < rounds; i++) {
        yield* ping.send(i);
        value = yield* pong.receive(timeout);
      }
    }
    verify(value === rounds - 1, "the last number did not come back");
    finish(2 * rounds);
  });
}

export function hop(): void {
  pingPong(function* (ping, pong) {
    for (;;) {
      const value = yield* ping.receive();
      yield* pong.send(value);
    }
  });
}

export function timedHop(): void {
  pingPong(function* (ping, pong, timeout) {
    for (;;) {
      const value = yield* ping.receive(timeout);
      yield* pong.send(value as number);
    }
  });
}

/** The echoing task calls down three levels for each receive. */
export function hopThroughFreshCalls(): void {
  function* third(queue: Queue<number>): Op<number> {
    return yield* queue.receive();
  }
  function* second(queue: Queue<number>): Op<number> {
    return yield* third(queue);
  }
  function* first(queue: Queue<number>): Op<number> {
    return yield* second(queue);
  }
  pingPong(function* (ping, pong) {
    for (;;) {
      const value = yield* first(ping);
      yield* pong.send(value);
    }
  });
}
