/** A generator that only might be task code has points if a task starts it, and gives only its items to anyone else. */
import { delay, log, Mutex, preemptible, spawn } from "xs-rtos";
import { scenario, task, untyped } from "../../behaviour/scenario.js";
import anonymous, * as guessed from "./guessed-generators.js";

const { declared, forward, shelf } = guessed;

const FORMS = {
  "a declaration": declared,
  "one that hides its own name": guessed.hidden,
  "a constant": guessed.held,
  "a closure": guessed.made(),
  "a default export": anonymous,
  "a method without its object": guessed.object.method,
  "a method that calls a private one": () => new guessed.Base().method(),
  "a method that calls its base": () => new guessed.Derived().method(),
  "a static method": guessed.Base.create,
  "one with guards": guessed.guarded,
  "one behind an ordinary generator": () => forward(declared()),
};

// prettier-ignore
const STARTS = {
  "as its body": (make) => make,
  "by yield*": (make) => function* () { yield* make(); },
  "after keeping it": (make) => function* () { const op = make(); yield* delay(0); yield* op; },
  "under a lock": (make) => function* () { yield* untyped(new Mutex()).withLock(make); },
  "through an iterable": (make) => function* () { yield* untyped({ [Symbol.iterator]: make }); },
};

const seen = [];

/** Unknown to the compiler as task code or as a forwarder, as a package's generator is. */
function* collecting(items) {
  seen.push(...items);
  if (seen.length > 9) yield 0;
}

// prettier-ignore
const READS = {
  "in a task": (make) => function* () { seen.push(...make()); },
  "inside preemptible": (make) => function* () { yield* preemptible(() => seen.push(...Array.from(make()))); },
  "under a lock": (make) => function* () { yield* new Mutex().withLock(() => seen.push(...make())); },
  "by a generator that a task starts": (make) => function* () { yield* untyped(collecting(make())); },
};

function read(body) {
  beside([20, 22], body);
  task("report", 1, function* () {
    yield* delay(5);
    log(seen.splice(0).map(String).join());
  });
}

function beside(items, body) {
  untyped(shelf).items = items;
  spawn({ name: "worker" }, body);
  task("urgent", 2, function* () {
    yield* delay(1);
    log("urgent");
  });
}

const crossed = (ways, make) =>
  Object.entries(FORMS).flatMap(([form, generator]) =>
    Object.entries(ways).map(([way, body]) => make(`${form}, ${way}`, () => body(generator))),
  );

export default [
  ...crossed(STARTS, (name, body) => scenario(`a task starts ${name}`, ["1 urgent"], () => beside([], body()))),
  ...crossed(READS, (name, body) => scenario(`data comes from ${name}`, ["3 urgent", "8 20,22"], () => read(body()))),
  scenario("one start by a task does not count for the next", ["1 urgent", "6 20,22"], () =>
    beside([], function* () {
      yield* declared();
      untyped(shelf).items = [20, 22];
      const items = [...untyped(declared)()];
      log(items.join());
    }),
  ),
  scenario("it can be left early, as any generator can", ['3 20 {"value":5,"done":true}', "3 urgent"], () =>
    beside([20, 22], function* () {
      const steps = declared();
      log(steps.next().value, JSON.stringify(steps.return(5)));
    }),
  ),
];
