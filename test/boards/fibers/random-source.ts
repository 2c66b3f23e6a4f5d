/** Writes random task code, which uses the language wherever a saved frame or a deletion could go wrong. */
import { Random } from "../../../hosts/inspect/explorer/random.js";

/** Where a piece of code stands. */
interface Place {
  /** Procedures call only those with a higher number, so every program ends. */
  procedure: number;
  depth: number;
  labels: string[];
  /** An expression that is true in a `finally` block, and in whatever one calls. */
  isCleanUp: string;
}

const PROCEDURES = 4;

/** Every way in which a call can reach a procedure. `$` is its name, and `#` its arguments. */
const CALLS = [
  "$(#)",
  "$(...[#])",
  "table.$(#)",
  'table["$"](#)',
  "holder.table.$(#)",
  "table?.$(#)",
  "(table as any).$(#)",
  "new Derived($).run(#)",
  "$.call(null, #)",
  "$.apply(null, [#])",
  "$.bind(null)(#)",
  "((...all) => $(...all))(#)",
  "[$(#)][0]",
  "last($(0, 0, true), $(#))",
  "run($(#))",
  "relay($(#))",
  "guarded(() => $(#))",
  "mutex.withLock(() => $(#))",
];

class Writer {
  private count = 0;

  constructor(private readonly random: Random) {}

  procedure(procedure: number): string {
    const place = { procedure, depth: 0, labels: [], isCleanUp: "c" };
    return `function* p${procedure}(a: any, b: any, c: boolean): Op<any> {
      let text = "t" + a;
      ${this.block(place)}
      return ${this.value(place)};
    }`;
  }

  private block(outer: Place, change: Partial<Place> = {}): string {
    const place = { ...outer, depth: outer.depth + 1, ...change };
    return Array.from({ length: 1 + this.random.below(2) }, () => this.statement(place)).join("\n");
  }

  private call(place: Place): string {
    const later = PROCEDURES - 1 - place.procedure;
    if (later === 0) return "((yield* delay(1)), 1)";
    const name = `p${place.procedure + 1 + this.random.below(later)}`;
    const values = `${this.value({ ...place, depth: place.depth + 2 })}, b, ${place.isCleanUp}`;
    return `(yield* ${this.random
      .pick(CALLS)
      .replaceAll("$", name)
      .replace("#", () => values)})`;
  }

  private value(outer: Place): string {
    if (outer.depth > 2) return this.random.pick(["a", "b", "text.length", String(this.random.below(9))]);
    const place = { ...outer, depth: outer.depth + 1 };
    const value = (): string => this.value(place);
    return this.random.pick([
      () => this.call(place),
      () => this.call(place),
      () => `(${value()} + ${value()}) % 97`,
      () => `(${value()} % 2 ? ${value()} : ${value()})`,
      () => `(${value()} && ${value()})`,
      () => `Math.max(a, ...[${value()}, b], ${value()})`,
      () => `\`\${text}-\${${value()}}\`.length`,
      () => `({ a, [text]: ${value()} })[text]`,
      () => "(() => a++)()",
    ])();
  }

  private note(place: Place): string {
    return `note(${++this.count}, ${place.isCleanUp}, a, text, ${this.value(place)});`;
  }

  private statement(place: Place): string {
    const id = ++this.count;
    const simple = [
      () => this.note(place),
      () => this.note(place),
      () => `text = text.slice(-6) + ${this.value(place)};`,
      () => `[a, b] = [${this.value(place)}, a];`,
      () => `yield* delay(${1 + this.random.below(2)});`,
      () => `if (${this.value(place)} % 3 === 0) throw new Error("e${id}");`,
      () => `if (${this.value(place)} % 3 === 0) ${this.jump(place)};`,
    ];
    if (place.depth > 2) return this.random.pick(simple)();
    const loop = (head: string, first = ""): string =>
      `l${id}: ${head} { ${first} ${this.block(place, { labels: [...place.labels, `l${id}`] })} }`;
    const compound = [
      () => this.tryStatement(place, id),
      () => this.tryStatement(place, id),
      () => this.tryStatement(place, id),
      () => `{ const seen = []; ${loop("for (let i = 0; i < 2; i++)", "seen.push(() => i);")} a = seen[0](); }`,
      () => loop(`for (const item of items(${id}))`, "b = item;"),
      () => loop("for (const key in { x: 1, y: 2 })", "text = key;"),
      () => `switch (${this.value(place)} % 3) { case 0: ${this.block(place)} case 1: b++; break; default: a++; }`,
    ];
    return this.random.pick(this.random.below(3) ? compound : simple)();
  }

  private jump(place: Place): string {
    const exits = place.labels.flatMap((label) => [`break ${label}`, `continue ${label}`]);
    return this.random.pick([...exits, "return a"]);
  }

  private tryStatement(place: Place, id: number): string {
    const binding = this.random.pick(["", "(error)", "({ message })"]);
    const handler = (): string => `catch ${binding} { ${this.note(place)} ${this.block(place)} }`;
    const kind = this.random.pick(["catch", "finally", "finally", "both"]);
    if (kind === "catch") return `try { ${this.block(place)} } ${handler()}`;
    return `try { opened(${id}); ${this.block(place)} } ${kind === "both" ? handler() : ""}
      finally { closed(${id}); ${this.block(place, { isCleanUp: "true" })} }`;
  }
}

/** A module whose default export lists a task body for each seed. `helpers` is the path of ./random-helpers. */
export function randomPrograms(seeds: readonly number[], helpers: string): string {
  const numbers = Array.from({ length: PROCEDURES }, (_, index) => index);
  const programs = seeds.map((seed) => {
    const writer = new Writer(new Random(seed));
    return `() => {
      const mutex = new Mutex({ recursive: true });
      const table = { ${numbers.map((each) => `p${each}`).join(", ")} };
      const holder = { get table() { return table; } };
      ${numbers.map((each) => writer.procedure(each)).join("\n")}
      return p0(${seed % 7}, 2, false);
    }`;
  });
  return `import { delay, Mutex, type Op } from "xs-rtos";
    import { closed, Derived, guarded, items, last, note, opened, relay, run } from ${JSON.stringify(helpers)};
    export default [${programs.join(",\n")}];`;
}
