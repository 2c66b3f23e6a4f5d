/** Which frames can be paused. Each case reaches `work` through one kind, while an urgent task falls due at 1 ms. */
/* eslint-disable @typescript-eslint/no-unused-vars, @typescript-eslint/no-unused-expressions, no-case-declarations -- the forms under test */
import { critical, delay, log, preemptible, spend } from "xs-rtos";
import { scenario, task } from "../../behaviour/scenario.js";
import Timer from "../../../cli/preemptible/fixtures/timer.js";

function work() {
  for (let ms = 0; ms < 3; ms++) spend(1);
  return 3;
}

class Base {
  constructor(isBusy) {
    if (isBusy) work();
  }
  method() {
    return work();
  }
  static create() {
    return work();
  }
}

function Legacy() {
  this.ms = work();
}

// prettier-ignore
const PAUSABLE = {
  "a function": () => work(),
  "while": () => { let ms = 0; while (ms++ < 3) spend(1); },
  "do with continue": () => { let ms = 0; do { spend(1); continue; } while (++ms < 3); },
  "for-of and for-in": () => { for (const list of [[1, 2, 3]]) for (const _ in list) spend(1); },
  "recursion": () => { (function count(ms) { if (ms > 0) spend(1), count(ms - 1); })(3); },
  "a callback of plain code": () => ((each) => each())(work),
  "a method": () => new Base().method(),
  "a static method": () => Base.create(),
  "a method of an object": () => ({ run() { work(); } }).run(),
  "a method that is looked up by a key": () => new Base()["meth" + "od"](),
  "a method named call": () => ({ call() { work(); } }).call(),
  "a static method named call": () => (class { static #run = work; static call() { this.#run(); } }).call(),
  "a private method": () => new (class { #run() { work(); } run() { this.#run(); } })().run(),
  "an arrow in a field": () => new (class { run = () => work(); })().run(),
  "a method of super": () => new (class extends Base { method() { super.method(); } })().method(),
  "a constructor": () => new Base(true),
  "a function as a constructor": () => new Legacy(),
  "a derived constructor": () => new (class extends Base { constructor() { super(); work(); } })(),
  "a base constructor": () => new (class extends Base { constructor() { super(true); } })(),
  "a constructor that is inherited twice": () => new (class extends (class extends Base {}) {})(true),
  "a subclass of a built-in": () => new (class extends Map { constructor() { super(); work(); } })(),
  "an optional call": () => ({ base: new Base() }).base?.method?.(),
  "a spread call": () => work(...[1, 2]),
  "a tagged template": () => work`text`,
  "an argument of a native call": () => [].push.call([], work()),
  "a default in a declaration": () => { const { ms = work() } = {}; return ms; },
  "catch": () => { try { JSON.parse("{"); } catch { work(); } },
  "finally": () => { try { return 0; } finally { work(); } },
  "a function in a case": () => { switch (1) { case 1: function inner() { work(); } inner(); } },
  "a closure that was made beneath a native frame": () => [1].map(() => () => work())[0](),
  "Timer.delay": () => Timer.delay(3),
  "Timer.delay in a constructor": () => new (class { constructor() { Timer.delay(3); } })(),
};

// prettier-ignore
const ATOMIC = {
  "forEach": () => [1].forEach(() => work()),
  "Timer.delay beneath forEach": () => [3].forEach((ms) => Timer.delay(ms)),
  "sort": () => [1, 2].sort(() => -work()),
  "call": () => work.call(null),
  "apply": () => work.apply(null, []),
  "a bound function": () => work.bind(null)(),
  "a bound constructor": () => new (Legacy.bind(null))(),
  "Reflect.apply": () => Reflect.apply(work, null, []),
  "Reflect.construct": () => Reflect.construct(Legacy, []),
  "a proxy of a function": () => new Proxy(work, {})(),
  "a proxy's trap": () => new Proxy({}, { get: (_target, _key) => work() }).ms,
  "a getter": () => ({ get ms() { return work(); } }).ms,
  "a getter's own loop": () => new (class { get ms() { for (let ms = 0; ms < 3; ms++) spend(1); return 3; } })().ms,
  "a setter": () => { ({ set ms(_) { work(); } }).ms = 1; },
  "a getter in a descriptor": () => Object.defineProperty({}, "ms", { get: function () { return work(); } }).ms,
  "valueOf": () => +{ valueOf() { return work(); } },
  "toString": () => `${{ toString() { return String(work()); } }}`,
  "toJSON": () => JSON.stringify({ toJSON: () => work() }),
  "instanceof": () => ({}) instanceof { [Symbol.hasInstance]: () => work() },
  "Symbol.iterator": () => [...{ [Symbol.iterator]() { work(); return [].values(); } }],
  "an iterator's next": () => { for (const _ of { [Symbol.iterator]: () => ({ next: () => ({ done: !!work() }) }) }); },
  "a parameter's default": () => ((ms = work()) => String(ms))(),
  "a field's initializer": () => new (class { ms = work(); constructor() { String(this.ms); } })(),
  "a static block": () => class { static { work(); } },
  "a generator": () => [...(function* () { yield work(); })()],
  "an async function": () => void (async () => work())(),
  "a promise's executor": () => void new Promise(() => work()),
  "a critical section": () => critical(() => work()),
  "Timer.delay in a critical section": () => critical(() => Timer.delay(3)),
};

function beside(action) {
  task("library", 1, function* () {
    yield* preemptible(action);
    log("done");
  });
  task("urgent", 2, function* () {
    yield* delay(1);
    log("urgent");
  });
}

const cases = (actions, verdict, expected) =>
  Object.entries(actions).map(([name, action]) => scenario(`${name} ${verdict}`, expected, () => beside(action)));

export default [
  ...cases(PAUSABLE, "can be paused", ["1 urgent", "3 done"]),
  ...cases(ATOMIC, "is atomic", ["3 urgent", "3 done"]),
];
