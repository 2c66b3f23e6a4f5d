/** However a sub-procedure is reached, calling it runs nothing, and `yield*` runs it once. */
import { delay, log, type Op, Timer } from "xs-rtos";
import { messageOf, refused, scenario, task, untyped, waiter } from "../scenario.js";
import { attempt, relay } from "./other-files/uncompiled.js";

function* read(name: string): Op<string> {
  log("reading", name);
  yield* delay(1);
  return name;
}

function* fail(): Op<never> {
  yield* delay(1);
  throw new Error("no answer");
}

interface Sensor {
  sample(): Op<string>;
}

class Compiled implements Sensor {
  *sample(): Op<string> {
    return yield* read("a");
  }
}

class Forwarding extends Compiled {
  override sample(): Op<string> {
    const op = super.sample();
    log("forwarded");
    return op;
  }
}

export default [
  scenario(
    "a call without yield* runs nothing until it gets one",
    ["0 made", "0 reading b", "1 reading a", "2 t ba"],
    () => {
      waiter("t", 1, function* () {
        const [first, second] = [read("a"), read("b")];
        log("made");
        return (yield* second) + (yield* first);
      });
    },
  ),
  scenario("its parameters are worked out at the call", ["0 default", "0 made", "0 t 1"], () => {
    function* given(value = (log("default"), 1)): Op<number> {
      return value;
    }
    waiter("t", 1, function* () {
      const op = given();
      log("made");
      return yield* op;
    });
  }),
  scenario(
    "a plain function that is called with yield* can make other ops",
    ["0 chose", "0 reading b", "1 t b"],
    () => {
      const choose = () => {
        const ops = [read("a"), read("b")];
        log("chose");
        return ops[1];
      };
      waiter("t", 1, function* () {
        return yield* choose();
      });
    },
  ),
  scenario("a receiver or an argument is not taken for the call", ["0 reading a", "1 t a"], () => {
    const make = () => read("a");
    const holder = { pass: (op: Op<string>) => op };
    waiter("t", 1, function* () {
      return yield* holder.pass(untyped(make())[Symbol.iterator]());
    });
  }),
  scenario(
    "through an interface, to compiled and to plain methods",
    ["0 reading a", "1 a", "1 forwarded", "1 reading a", "2 a", "2 reading c", "3 c"],
    () => {
      const sensors: Sensor[] = [new Compiled(), new Forwarding(), { sample: () => relay(read("c")) as Op<string> }];
      task("t", 1, function* () {
        for (const sensor of sensors) log(yield* sensor.sample());
      });
    },
  ),
  scenario("errors cross uncompiled code both ways", ["1 handled no answer", "2 t caught no answer"], () => {
    waiter("t", 1, function* () {
      yield* untyped(attempt)(fail, (error: unknown) => log("handled", messageOf(error)));
      yield* untyped(relay)(fail());
    });
  }),
  scenario("an op that has run gives nothing a second time", ["0 reading a", "1 t a undefined"], () => {
    waiter("t", 1, function* () {
      const op = read("a");
      return `${yield* op} ${yield* op}`;
    });
  }),
  scenario("a result that is an op is not run", ["0 got", "0 reading a", "1 t a"], () => {
    function* prepare(): Op<Op<string>> {
      return untyped(read)("a");
    }
    waiter("t", 1, function* () {
      const op = yield* prepare();
      log("got");
      return yield* op;
    });
  }),
  scenario("task code is refused as a callback, and what holds it is not", ["0 … cannot wait…", "0 accepted"], () => {
    refused(
      () => new Timer({ period: 1 }, untyped(fail)),
      () => new Timer({ period: 1 }, () => void task("t", 1, function* () {})).stop(),
    );
  }),
];
