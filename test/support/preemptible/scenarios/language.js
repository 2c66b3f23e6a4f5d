/** Each case must give the same value when it is called plainly, beneath a native frame, and paused at every point. */
/* eslint-disable no-redeclare, no-unsafe-optional-chaining, no-unused-private-class-members -- the forms under test */
/* eslint-disable constructor-super, no-this-before-super, no-unsafe-finally -- likewise */
import { log, preemptible, spend } from "xs-rtos";
import { scenario, task } from "../../behaviour/scenario.js";

/** Makes its caller pausable, and pauses. */
function same(value) {
  for (let i = 0; i < 2; i++) spend(0);
  return value;
}

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error.name;
  }
}

// prettier-ignore
const CASES = {
  "this": [[true, true, 7], () => {
    const object = { size: 7, self() { return same(this); }, arrow() { return (() => same(this.size))(); } };
    const { self } = object;
    return [object.self() === object, self() === undefined, object.arrow()];
  }],
  "arguments": [[3, "b", "c"], () => (function () {
    return [same(arguments.length), (() => same(arguments[1]))("x", "y"), same({ arguments }).arguments[2]];
  })("a", "b", "c")],
  "a parameter that var declares again": [[5, 2], () => {
    function scale(factor) { var factor = same(factor) || 2; return factor; }
    return [scale(5), scale()];
  }],
  "defaults, rest and spread": [[1, 2, [3, 4], 9, 1], () => {
    let made = 0;
    const list = (a, { b } = { b: same(++made + 1) }, ...rest) => [same(a), b, rest];
    const depth = (n, below = n > 0 ? depth(n - 1) : 0) => same(below) + 3;
    return [...list(1, undefined, ...same([3, 4])), depth(2), made];
  }],
  "closures": [[0, 1, 2, 2], () => {
    const readers = [];
    for (let i = 0; i < 3; i++) readers.push(() => same(i));
    const count = ((n) => () => same(++n))(0);
    return [...readers.map((read) => read()), count() && count()];
  }],
  "identity": [[true, ["key", "method"], []], () => {
    function declared() { return same(declared); }
    const arrow = () => same();
    const object = { key: function () { same(); }, method() { same(); } };
    return [declared() === declared, Object.keys(object), Object.keys(arrow)];
  }],
  "the order of evaluation": [["object", "key", "get", "argument", "call"], () => {
    const order = [];
    const note = (step, value) => (order.push(step), same(value));
    const object = { get run() { return note("get", () => note("call")); } };
    note("object", object)[note("key", "run")](note("argument"));
    return order;
  }],
  "optional chains": [[null, null, 4, 4, null, 4, true, 0], () => {
    let calls = 0;
    const none = same(null);
    const box = { size: 4, read() { return same(this.size); }, self() { return same(this); } };
    return [none?.a.b(calls++).c, box.missing?.(calls++).c, box?.self().read?.(), box.self?.()?.["read"](), none?.[calls++](),
      (box?.read)(), delete none?.self().size, calls];
  }],
  "super": [["base 1", "base 1", 2, "static", "literal"], () => {
    class Base {
      size = 1;
      describe() { return `base ${same(this.size)}`; }
      get double() { return this.size * 2; }
      set double(value) { this.size = value / 2; }
      static kind() { return same("static"); }
    }
    class Derived extends Base {
      describe() { return super.describe(); }
      inArrow() { return same(() => super.describe())(); }
      grow() { super.double += same(2); return this.size; }
      static kind() { return super.kind(); }
    }
    const literal = { __proto__: { name: () => same("literal") }, name() { return super.name(); } };
    const derived = new Derived();
    return [derived.describe(), derived.inArrow(), derived.grow(), Derived.kind(), literal.name()];
  }],
  "private members": [[3, true, false, 10], () => {
    class Counter {
      static #limit() { return same(10); }
      #count = 0;
      #add(n) { this.#count += same(n); return this; }
      run() { return this.#add(1).#add(2).#count; }
      static has(value) { return #count in same(value); }
      static limit() { return Counter.#limit(); }
    }
    return [new Counter().run(), Counter.has(new Counter()), Counter.has({}), Counter.limit()];
  }],
  "the order of construction": [["before", "base field", "base true", "middle field 5", "leaf field", "after 5 5", true], () => {
    const order = [];
    class Base {
      a = order.push("base field");
      static five = 5;
      constructor(size) { this.size = same(size); order.push(`base ${new.target === Leaf}`); }
      read() { return this.size; }
    }
    class Middle extends Base { #b = order.push(`middle field ${Middle.five}`); }
    class Leaf extends Middle {
      c = order.push("leaf field");
      constructor() {
        const read = () => same(this.size);
        order.push("before");
        if (same(true)) super(5);
        order.push(`after ${read()} ${super.read()}`);
      }
    }
    const leaf = new Leaf();
    return [...order, leaf instanceof Leaf && Object.getPrototypeOf(Leaf) === Middle];
  }],
  "what constructors return": [[1, 2, 3, true], () => {
    function Replaced() { return same({ n: 1 }); }
    function Kept() { this.n = 2; return same(0); }
    class Adopted extends Replaced { m = 3; constructor() { (() => super())(); same(); } }
    function Called() { return same(new.target); }
    return [new Replaced().n, new Kept().n, new Adopted().m, Called() === undefined];
  }],
  "a frozen class": [[4, 4], () => {
    class Base { constructor(n) { this.n = same(n); } }
    return [new (Object.freeze(class extends Base {}))(4).n, new (Object.freeze(class extends Base { constructor() { super(4); } }))().n];
  }],
  "misuse": [["TypeError", "TypeError", "TypeError", "ReferenceError", "ReferenceError"], () => {
    class Base { constructor() { same(); } }
    return [thrownBy(() => ({}).missing()), thrownBy(() => Base()), thrownBy(() => new (() => same())()),
      thrownBy(() => new (class extends Base { constructor() { same(); } })()),
      thrownBy(() => new (class extends Base { constructor() { same(this); super(); } })())];
  }],
  "try": [["caught 1", "finally", "no binding", "replaced"], () => {
    const steps = [];
    try { throw same({ code: 1 }); } catch ({ code }) { steps.push(`caught ${code}`); } finally { steps.push(same("finally")); }
    try { throw same(0); } catch { steps.push("no binding"); }
    return [...steps, (() => { try { throw same(0); } finally { return same("replaced"); } })()];
  }],
  "labels": [["00", "10"], () => {
    const seen = [];
    rows: for (let row = 0; ; row++) for (let column = 0; ; column++) {
      if (row === 2) break rows;
      if (column === 1) continue rows;
      seen.push(same(`${row}${column}`));
    }
    return seen;
  }],
  "statements without semicolons": [[1, 2, { a: 3 }], () => {
    let a = 1
    same(a)
    const b = 2
    same(b)
    return[a, same((0, b)), (() => /* => */ ({ a: same(3) }))()]
  }],
  "tagged templates": [["a\\n", 1, true], () => {
    const tags = { tag(texts, value) { return same([texts.raw[0], value, this === tags]); } };
    return tags.tag`a\n${same(1)}`;
  }],
  "new.target through bind": [true, () => {
    class Probe { constructor() { this.isOwn = same(new.target === Probe); } }
    return new (Probe.bind(null))().isOwn;
  }],
  "private statics and instanceof through bind": [[2, true, false], () => {
    class Counter {
      static #step = 2;
      static get name() { return `by ${this.#step}`; }
      constructor() { this.step = same(new.target.#step); }
    }
    const Bound = Object.freeze(Counter).bind(null);
    return [new (Bound.bind(null))().step, new Counter() instanceof Bound, {} instanceof Bound];
  }],
  "what a derived constructor returns": [["TypeError", "TypeError", "TypeError", "nothing", "nothing"], () => {
    class Derived extends Object { constructor(result) { super(); return same(result); } }
    const thrown = [];
    for (const result of [null, 0, "", undefined, {}]) {
      try { new Derived(result); thrown.push("nothing"); } catch (error) { thrown.push(error.name); }
    }
    return thrown;
  }],
  "a proxy sees only what the code asks of it": [["apply", "construct", "get call", "get delay", "apply", "get run"], () => {
    const seen = [];
    const traps = {
      get: (target, key) => (seen.push(`get ${String(key)}`), key === "delay" ? proxy : key === "call" ? same : target[key]),
      apply: () => seen.push("apply"),
      construct: () => (seen.push("construct"), {}),
    };
    const proxy = new Proxy(function () {}, traps);
    proxy(); new proxy(); proxy.call(); proxy.delay(1);
    const getPrototypeOf = () => (seen.push("getPrototypeOf"), null);
    new Proxy({ run() { same(this); } }, { ...traps, getPrototypeOf }).run();
    return seen;
  }],
  "a function has no key of the compiler's": [0, () => Object.getOwnPropertySymbols(same(same)).length],
  "a variable named Math": [3, () => { const Math = { twice: (n) => same(n) + 1 }; return Math.twice(2); }],
  "a bound function": [6, () => {
    const bound = function read(a, b) { return same(this.n + a + b); }.bind({ n: 1 }, 2);
    return bound(3);
  }],
};

export default Object.entries(CASES).map(([name, [expected, action]]) =>
  scenario(name, Array(3).fill(`0 ${JSON.stringify(expected)}`), () =>
    task("caller", 1, function* () {
      log(JSON.stringify(action()));
      log(JSON.stringify(yield* preemptible(() => [0].map(action)[0])));
      log(JSON.stringify(yield* preemptible(action)));
    }),
  ),
);
