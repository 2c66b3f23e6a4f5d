import { configure, currentTask, Interrupt, log, Queue, spend } from "xs-rtos";
import { powerDown } from "../../../../src/core/power-down.js";
import { compiled, refused, scenario, task, waiter, work } from "../scenario.js";

/** A power-down that fails at its last step, so that the scenario goes on. */
function tryToPowerDown(save: () => void) {
  powerDown(save, () => {
    throw new Error("off");
  });
}

export default [
  ...Object.entries({ rising: ["1 1"], falling: ["2 0"], both: ["1 1", "2 0"] }).map(([edge, expected]) =>
    scenario(`a pin reports ${edge} edges with their level`, expected, (board) => {
      new Interrupt({ pin: 4, edge: edge as "both", pull: "down" }, (level) => log(level));
      board.inHardware(1, () => board.interrupts.setPin(4, 1));
      board.inHardware(2, () => board.interrupts.setPin(4, 0));
    }),
  ),
  scenario("a hardware timer does not drift, and stops when closed", ["2.5 2.5", "5 5", "7.5 7.5"], () => {
    const ticks = new Interrupt({ period: 2.5 }, (_value, time) => {
      log(time);
      spend(1);
      if (ticks.delivered === 3) ticks.close();
    });
  }),
  scenario("a late handler gets the time of the event", ["9 2 undefined"], (board) => {
    new Interrupt({ pin: 4 }, (_level, time) => log(time, currentTask()));
    board.inHardware(2, () => board.interrupts.setPin(4, 1));
    task("slow", 255, function* () {
      spend(9);
    });
  }),
  scenario("queued events go by priority, then by age, ahead of tasks", ["0 3", "0 1", "0 2", "0 4", "0 task"], () => {
    waiter("task", 255, function* () {});
    const [a, b, urgent] = [1, 1, 2].map((priority) => new Interrupt({ priority }, (value) => log(value)));
    a.raise(1);
    b.raise(2);
    urgent.raise(3);
    a.raise(4);
  }),
  scenario("handlers do not nest, but an urgent event goes next", ["0 low 1", "0 urgent", "0 low 2"], () => {
    const urgent = new Interrupt({ priority: 2 }, () => log("urgent"));
    const low = new Interrupt({}, (value) => {
      if (value === 1) urgent.raise();
      log("low", value);
    });
    [1, 2].forEach((value) => low.raise(value));
  }),
  compiled("a handler's task preempts a busy one", ["3 deferred 1", "20 busy"], (board) => {
    const levels = new Queue<number>(1);
    new Interrupt({ pin: 4 }, (level) => levels.trySend(level));
    board.inHardware(3, () => board.interrupts.setPin(4, 1));
    waiter("deferred", 2, () => levels.receive());
    waiter("busy", 1, () => work(20));
  }),
  compiled("an event raised by a task is handled before its next statement", ["0 handler -5", "0 raiser"], () => {
    const source = new Interrupt({}, (value) => log("handler", value));
    waiter("raiser", 1, function* () {
      source.raise(-5);
    });
  }),
  scenario(
    "what the ring cannot hold is counted and reported",
    ["0 8", '0 warning: interrupt "burst" dropped 12 events because the ring was full…', "2 21 9 12"],
    (board) => {
      const burst = new Interrupt({ name: "burst" }, () => {});
      log(Array.from({ length: 20 }, () => burst.raise()).filter(Boolean).length);
      board.inEventLoop(1, () => burst.raise());
      board.inEventLoop(2, () => log(burst.raised, burst.delivered, burst.dropped));
    },
  ),
  scenario(
    "closing drops what is queued, and frees the pin",
    ['0 warning: interrupt "old" dropped 1 events before it was closed.', "0 Cannot raise…closed…", "0 1 1", "0 new"],
    () => {
      const old = new Interrupt({ name: "old", pin: 4 }, () => log("never"));
      old.raise();
      old.close();
      old.close();
      refused(() => old.raise());
      new Interrupt({ pin: 4 }, () => log("new")).raise();
      log(old.raised, old.dropped);
    },
  ),
  scenario(
    "a source that is taken or makes no sense is refused",
    [
      '0 interrupt "b": pin 4 is in use…',
      '0 interrupt "b": interrupt "c" has channel 2…',
      '0 interrupt "b": give only one of pin, period and channel.',
      '0 interrupt "b": edge and pull need a pin.',
      '0 interrupt "b": channel must be a whole number from 0 to 7, not 8.',
      '0 interrupt "a": the value must be a whole number…',
      "1 a",
    ],
    (board) => {
      const first = new Interrupt({ name: "a", pin: 4 }, () => log("a"));
      new Interrupt({ name: "c", channel: 2 }, () => {});
      const sources = [{ pin: 4 }, { channel: 2 }, { pin: 5, period: 1 }, { pull: "up" as const }, { channel: 8 }];
      refused(...sources.map((source) => () => new Interrupt({ name: "b", ...source }, () => {})));
      refused(() => first.raise(0.5));
      board.inHardware(1, () => board.interrupts.setPin(4, 1));
    },
  ),
  scenario(
    "one more than the limit is refused until another closes",
    ["0 …16 interrupts are open…", "0 accepted"],
    () => {
      const open = () => new Interrupt({}, () => {});
      const all = Array.from({ length: 16 }, open);
      refused(open);
      all[3].close();
      refused(open);
    },
  ),
  scenario(
    "lastValue is that of the newest event, dropped or not, also once closed",
    ["0 undefined", "0 -20 12", "0 warning: …dropped 20 events before it was closed.", "0 -20 undefined"],
    () => {
      const noisy = new Interrupt({}, () => {});
      log(noisy.lastValue);
      for (let value = -1; value >= -20; value--) noisy.raise(value);
      log(noisy.lastValue, noisy.dropped);
      noisy.close();
      log(noisy.lastValue, new Interrupt({}, () => {}).lastValue);
    },
  ),
  scenario(
    "a handler hears where a pin came to rest, after a burst that overflowed the ring",
    ["1 warning: …dropped 1 events…", "2 0 0"],
    (board) => {
      let handled = 0;
      const button = new Interrupt({ pin: 4, pull: "up" }, (level) => (handled = level));
      board.inHardware(1, () => [0, 1, 0, 1, 0, 1, 0, 1, 0].forEach((level) => board.interrupts.setPin(4, level)));
      board.inEventLoop(2, () => log(handled, button.lastValue));
    },
  ),
  scenario(
    "a full ring has room for another source's only event, and for a pin's first and last",
    ["0 urgent", "0 door 1", "0 door 0", "0 humble", '0 warning: interrupt "flood"…', "0 warning: …dropped 2 events…"],
    (board) => {
      const flood = new Interrupt({ name: "flood", priority: 3 }, () => {});
      const [humble, urgent] = [1, 9].map(
        (priority) => new Interrupt({ priority }, () => log(priority > 1 ? "urgent" : "humble")),
      );
      new Interrupt({ pin: 4, pull: "down", priority: 2 }, (level) => log("door", level));
      for (let i = 0; i < 20; i++) flood.raise();
      [1, 0, 1, 0].forEach((level) => board.interrupts.setPin(4, level));
      humble.raise();
      urgent.raise();
    },
  ),
  scenario(
    "a power-down handles the events that came before it and during its save, and takes none later",
    [
      "1 event 1",
      "1 save",
      "1 event 2",
      "1 save",
      "1 sleeper caught off",
      "1 warning: …dropped 1 events…",
      "2 event 9",
    ],
    (board) => {
      let count = 0;
      const source = new Interrupt({}, (value) => log("event", value));
      const save = () => (log("save"), source.raise(++count));
      const sleep = () => (source.raise(++count), tryToPowerDown(save));
      waiter(
        "sleeper",
        1,
        function* () {
          sleep();
        },
        1,
      );
      board.inEventLoop(2, () => source.raise(9));
    },
  ),
  scenario(
    "handlers that power down do not nest, and the error is the first one's",
    ["0 1", "0 2", '0 fault in interrupt "tip": broken', "0 4", "0 save", '0 fault in interrupt "tip": off'],
    () => {
      const tip = new Interrupt({ name: "tip" }, (value) => {
        if (value === 3) throw new Error("broken");
        log(value);
        tryToPowerDown(() => log("save"));
      });
      [1, 2, 3, 4].forEach((value) => tip.raise(value));
    },
  ),
  scenario(
    "a fault hook that powers down during a power-down does not nest",
    ["0 hook", "0 next", "0 save", "0 off"],
    () => {
      configure({ onFault: () => (log("hook"), tryToPowerDown(() => log("nested"))) });
      new Interrupt({}, () => JSON.parse("{")).raise();
      new Interrupt({}, () => log("next")).raise();
      refused(() => tryToPowerDown(() => log("save")));
    },
  ),
  scenario("a storm cannot hold off a power-down", ["0 warning: …dropped 1 events…", "0 off"], () => {
    const storm: Interrupt = new Interrupt({}, () => storm.raise());
    storm.raise();
    refused(() => tryToPowerDown(() => {}));
  }),
];
