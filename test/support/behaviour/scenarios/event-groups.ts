import { delay, EventGroup, log } from "xs-rtos";
import { refused, scenario, task, untyped, waiter } from "../scenario.js";

export default [
  scenario("any needs one bit and all needs each", ["1 any 9", "2 all 11"], (board) => {
    const events = new EventGroup();
    waiter("any", 1, () => events.wait({ any: 3 }));
    waiter("all", 2, () => events.wait({ all: 3 }));
    board.inEventLoop(1, () => events.set(9));
    board.inEventLoop(2, () => events.set(2));
  }),
  scenario("every waiter sees bits before any clears them", ["1 4", "1 a 5", "1 b 5", "1 c 5"], (board) => {
    const events = new EventGroup();
    waiter("a", 3, () => events.wait({ any: 1, clear: true }));
    waiter("b", 2, () => events.wait({ any: 1, clear: true }));
    waiter("c", 1, () => events.wait({ all: 5 }));
    board.inEventLoop(1, () => [events.set(5), log(events.bits)]);
  }),
  scenario("a pulse is not missed", ["1 a 1"], (board) => {
    const events = new EventGroup();
    waiter("a", 1, () => events.wait({ any: 1 }));
    board.inEventLoop(1, () => [events.set(1), events.clear(1)]);
  }),
  scenario("bits set again after a match stay set", ["1 a 1", "2 1"], (board) => {
    const events = new EventGroup();
    waiter("a", 1, () => events.wait({ any: 1, clear: true }));
    board.inEventLoop(1, () => [events.set(1), events.set(1)]);
    board.inEventLoop(2, () => log(events.bits));
  }),
  scenario("a timeout clears nothing", ["3 a TIMEOUT", "4 1"], (board) => {
    const events = new EventGroup();
    events.set(1);
    waiter("a", 1, () => events.wait({ all: 3, clear: true }, 3));
    board.inEventLoop(4, () => log(events.bits));
  }),
  scenario("tryWait matches and clears, with all 32 bits", ["0 undefined 2147483649 1"], () => {
    const events = new EventGroup();
    events.set((1 << 31) | 1);
    log(events.tryWait({ all: 3 }), events.tryWait({ all: 1 << 31, clear: true }), events.bits);
  }),
  scenario("a suspended or deleted waiter matches nothing", ["2 3", "3 suspended 3", "4 2"], (board) => {
    const events = new EventGroup();
    const suspended = waiter("suspended", 1, () => events.wait({ any: 1, clear: true }));
    const deleted = waiter("deleted", 1, () => events.wait({ any: 2, clear: true }));
    board.inEventLoop(1, () => [suspended.suspend(), deleted.delete(), events.set(3)]);
    for (const time of [2, 4]) board.inEventLoop(time, () => log(events.bits));
    board.inEventLoop(3, () => suspended.resume());
  }),
  scenario("a waiter suspended after its match keeps the match", ["3 a 1"], (board) => {
    const events = new EventGroup();
    const matched = waiter("a", 1, () => events.wait({ any: 1, clear: true }));
    board.inEventLoop(1, () => [events.set(1), matched.suspend()]);
    board.inEventLoop(3, () => matched.resume());
  }),
  scenario(
    "a rendezvous releases everyone with the last, each round",
    ["4 4", "4 2", "4 1", "8 4", "8 2", "8 1"],
    () => {
      const events = new EventGroup();
      for (const bit of [1, 2, 4]) {
        task(`${bit}`, bit, function* () {
          for (let round = 0; round < 2; round++) {
            yield* delay(bit);
            log((yield* events.rendezvous(bit, 7)) & bit);
          }
        });
      }
    },
  ),
  scenario("a rendezvous that times out leaves its bit set", ["3 a TIMEOUT", "5 b 3", "6 0"], (board) => {
    const events = new EventGroup();
    waiter("a", 1, () => events.rendezvous(1, 3, 3));
    waiter("b", 1, () => events.rendezvous(2, 3), 5);
    board.inEventLoop(6, () => log(events.bits));
  }),
  scenario(
    "a task suspended in a rendezvous has arrived, and passes once resumed",
    ["2 b 3", "3 0", "4 a 3"],
    (board) => {
      const events = new EventGroup();
      const absent = waiter("a", 1, () => events.rendezvous(1, 3));
      board.inEventLoop(1, () => absent.suspend());
      waiter("b", 1, () => events.rendezvous(2, 3), 2);
      board.inEventLoop(3, () => log(events.bits));
      board.inEventLoop(4, () => absent.resume());
    },
  ),
  scenario("a resumed task passes only the round that it arrived in", ["2 b", "4 a", "6 b", "6 a"], (board) => {
    const events = new EventGroup();
    const [absent] = ["a", "b"].map((name, index) =>
      task(name, 1 + index, function* () {
        for (let round = 0; round < 2; round++) {
          if (round !== index) yield* delay(2);
          yield* events.rendezvous(1 << index, 3);
          log(name);
        }
      }),
    );
    board.inEventLoop(1, () => absent.suspend());
    board.inEventLoop(4, () => absent.resume());
  }),
  scenario("a plain set completes a rendezvous of suspended tasks", ["1 0", "2 a 7", "2 b 7"], (board) => {
    const events = new EventGroup();
    const both = [waiter("a", 1, () => events.rendezvous(1, 7)), waiter("b", 1, () => events.rendezvous(2, 7))];
    board.inEventLoop(1, () => [both.forEach((each) => each.suspend()), events.set(4), log(events.bits)]);
    board.inEventLoop(2, () => both.forEach((each) => each.resume()));
  }),
  scenario("a partner that comes before a timed-out task has run takes it along", ["3 b 3", "3 a 3"], () => {
    const events = new EventGroup();
    waiter("a", 1, () => events.rendezvous(1, 3, 3));
    waiter("b", 2, () => events.rendezvous(2, 3), 3);
  }),
  scenario(
    "a bad mask or timeout is refused, and sets nothing",
    [
      '0 event group "e": wait for either…',
      '0 event group "e": wait for either…',
      '0 event group "e": a mask must be…not 0.5.',
      "0 a caught…the timeout must be…",
      "1 0",
    ],
    (board) => {
      const events = new EventGroup({ name: "e" });
      refused(
        () => events.tryWait({ any: 0 }),
        () => events.tryWait(untyped({ any: 1, all: 1 })),
        () => events.set(0.5),
      );
      waiter("a", 1, () => events.rendezvous(1, 3, -1));
      board.inEventLoop(1, () => log(events.bits));
    },
  ),
  scenario("a misspelt condition is refused", ['0 …must be one of any, all, clear, not "clearOnExit".'], () => {
    refused(() => new EventGroup().tryWait(untyped({ any: 1, clearOnExit: true })));
  }),
];
