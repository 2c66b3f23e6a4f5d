/** Where compiled code can be preempted. `tick` takes 1 ms and, unlike `spend`, has no preemption point after it. */
import { delay, log, Mutex, type Op, Semaphore } from "xs-rtos";
import { compiled, scenario, untyped, waiter } from "../scenario.js";
import { announce, computeOnly, delegateOnly } from "./other-files/procedures.js";
import { annotated, inJavaScript } from "./other-files/untyped.js";

type Tick = () => void;
const five = [1, 2, 3, 4, 5];

class Driver {
  constructor(private readonly tick: Tick) {}

  *method() {
    for (let i = 0; i < 5; i++) this.tick();
  }

  *viaPrivateMethod() {
    yield* this.#privateMethod();
  }

  *#privateMethod() {
    for (let i = 0; i < 5; i++) this.tick();
  }

  static *staticMethod(tick: Tick) {
    for (let i = 0; i < 5; i++) tick();
  }

  field = function* (tick: Tick) {
    for (let i = 0; i < 5; i++) tick();
  };
}

function* recursive(tick: Tick, depth: number): Op<void> {
  if (depth > 0) yield* recursive(tick, depth - 1);
  else for (let i = 0; i < 5; i++) tick();
}

/** Each ticks five times. */
const loops: Record<string, (tick: Tick) => Op<unknown>> = {
  *"a for loop"(tick) {
    for (let i = 0; i < 5; i++) tick();
  },
  *"a for loop with an empty body"(tick) {
    for (let i = 0; i < 5; i++, tick());
  },
  *"an endless loop"(tick) {
    for (let i = 1; ; i++) {
      tick();
      if (i === 5) break;
    }
  },
  *"a while loop"(tick) {
    let i = 0;
    while (i++ < 5) tick();
  },
  *"a do loop"(tick) {
    let i = 0;
    do tick();
    while (++i < 5);
  },
  *"a for-of loop"(tick) {
    for (const item of five) if (item) tick();
  },
  *"a for-in loop"(tick) {
    for (const key in five) if (key) tick();
  },
  *"a loop that always continues"(tick) {
    for (let i = 0; i < 5; i++) {
      tick();
      continue;
    }
  },
  *"a loop that continues at a label"(tick) {
    outer: for (let i = 0; i < 5; i++) {
      for (tick(); ;) continue outer;
    }
  },
  *"a loop in a switch"(tick) {
    switch (five.length) {
      case 5:
        for (let i = 0; i < 5; i++) tick();
    }
  },
  *"a loop in a catch block"(tick) {
    try {
      JSON.parse("{");
    } catch {
      for (let i = 0; i < 5; i++) tick();
    }
  },
  *"a loop in a finally block"(tick) {
    try {
      return;
    } finally {
      for (let i = 0; i < 5; i++) tick();
    }
  },
  "the body of withLock": (tick) =>
    new Mutex().withLock(function* () {
      for (let i = 0; i < 5; i++) tick();
    }),
  "a method": (tick) => new Driver(tick).method(),
  "a private method": (tick) => new Driver(tick).viaPrivateMethod(),
  "a static method": (tick) => Driver.staticMethod(tick),
  "a class field": (tick) => new Driver(tick).field(tick),
  "a recursive sub-procedure": (tick) => recursive(tick, 3),
  "a sub-procedure in another file that only computes": computeOnly,
  "a sub-procedure in another file that only delegates": delegateOnly,
  "a JavaScript file": inJavaScript,
  "JavaScript that only its annotation marks": (tick) => annotated(tick, () => delay(0)),
};

function wakeLocally(signal: Semaphore) {
  announce(signal);
}

class Announcer {
  constructor(signal: Semaphore) {
    signal.give();
  }
}

/** Each gives the semaphore, then logs. */
const gives: Record<string, (signal: Semaphore) => Op<unknown>> = {
  *"a condition"(signal) {
    if (signal.give()) log("giver");
  },
  *"an argument"(signal) {
    log(signal.give() && "giver");
  },
  *"an optional chain"(signal?: Semaphore) {
    if (signal?.give().valueOf()) log("giver");
  },
  *"a helper's helper in another file"(signal) {
    wakeLocally(signal);
    log("giver");
  },
  *"a constructor"(signal) {
    new Announcer(signal);
    log("giver");
  },
  *"a callback"(signal) {
    [signal].forEach((each) => each.give());
    log("giver");
  },
  *"a named callback"(signal) {
    [signal].forEach(wakeLocally);
    log("giver");
  },
  *"a value of type any"(signal) {
    untyped(signal).give();
    log("giver");
  },
  *"a method named by a string"(signal) {
    signal["give"]();
    log("giver");
  },
};

export default [
  ...Object.entries(loops).map(([name, loop]) =>
    compiled(`in ${name}`, ["2 urgent", "5 busy"], (board) => {
      waiter("urgent", 2, () => delay(2));
      waiter("busy", 1, () => loop(() => board.port.advance!(1)));
    }),
  ),
  scenario("none in a plain function, even one inside a task", ["5 plain", "5 urgent", "6 busy"], (board) => {
    waiter("urgent", 2, () => delay(2));
    waiter("busy", 1, function* () {
      five.forEach(() => {
        for (let i = 0; i < 1; i++) board.port.advance!(1);
      });
      log("plain");
      yield* delay(1);
    });
  }),
  ...Object.entries(gives).map(([name, give]) =>
    compiled(`after a give in ${name}`, ["0 urgent", "0 giver", "0 ended"], () => {
      const signal = new Semaphore();
      waiter("urgent", 2, () => signal.take());
      waiter("ended", 1, () => give(signal));
    }),
  ),
];
