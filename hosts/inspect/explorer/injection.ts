/** Failures of a bus, the network or the supply, which the race finder injects if it is asked to. */
import type { Mishap, MishapsAt, Site } from "../../world/mishaps.js";
import type { Wiring } from "../../world/wiring.js";
import type { Random } from "./random.js";
import { type Injectable, type Injection, MISHAP_KINDS } from "./variation.js";

type Kind = MishapsAt[Site];

interface Rule {
  readonly site: Site;
  /** What the user asks for to get it. */
  readonly name: Injectable;
  /** The least and the greatest `amount`. */
  readonly range?: readonly [number, number];
  /** The amounts that are easiest to read, the easiest first. */
  readonly round?: readonly number[];
  describe(what: string, amount: number): string;
}

const inSave = (name: Injectable, noun: string): Rule => ({
  site: "save",
  name,
  range: [0, 100],
  round: [50, 0, 100],
  describe: (what, percent) =>
    `${noun} ${percent === 0 ? "just before" : percent === 100 ? "just after" : `${percent}% through`} ${what}`,
});

const RULES: Readonly<Record<Kind, Rule>> = {
  nack: { site: "bus", name: "bus-error", describe: (what) => `${what} is not acknowledged` },
  "bus-timeout": { site: "bus", name: "bus-error", describe: (what) => `${what} times out` },
  "wifi-drop": { site: "packet", name: "lost-link", describe: (what) => `Wi-Fi drops the chip at ${what}` },
  outage: {
    site: "packet",
    name: "lost-link",
    range: [1, 60],
    round: [1, 5, 10, 30],
    describe: (what, seconds) => `every packet is lost for ${seconds} s, from ${what}`,
  },
  "connection-reset": { site: "packet", name: "lost-link", describe: (what) => `TCP is reset at ${what}` },
  "slow-join": {
    site: "join",
    name: "lost-link",
    range: [4, 10],
    round: [4],
    describe: (what, seconds) => `${what} takes ${seconds} s`,
  },
  "power-cut": inSave("power-cut", "a power cut"),
  reset: inSave("reset", "a reset"),
};

const ruleOf = ({ kind }: Injection): Rule => RULES[MISHAP_KINDS[kind]];

/** Carries out a variation's injections. Call before the kernel starts. `onMishap` is told of each as it comes. */
export function inject(wiring: Wiring, planned: readonly Injection[], onMishap?: (text: string) => void): void {
  if (planned.length === 0) return;
  const counts = newCounts();
  wiring.mishapAt = <At extends Site>(site: At, what: string): Mishap<At> | undefined => {
    const chance = ++counts[site];
    const injection = planned.find((each) => each.chance === chance && ruleOf(each).site === site);
    if (!injection) return undefined;
    onMishap?.(ruleOf(injection).describe(what, injection.amount));
    return { kind: MISHAP_KINDS[injection.kind] as MishapsAt[At], amount: injection.amount };
  };
}

const newCounts = (): Record<Site, number> => ({ bus: 0, packet: 0, join: 0, save: 0 });

/** The chances that seem to be the same line of code, in order. */
interface Group {
  readonly site: Site;
  readonly chances: { readonly chance: number; readonly boot: number }[];
}

const MAX_GROUPS = 200;
const MAX_CHANCES_IN_GROUP = 10_000;
const COUNTS = [0, 1, 1, 1, 2, 2];
/** How many chances later a second failure may come, so as to meet the recovery from the first. */
const RECOVERY = 6;
const EARLIER_CHANCES = 8;

/** Where failures can be injected, learnt from the default run. A group is drawn first, so a rare save weighs as much. */
export class Chances {
  private readonly groups = new Map<string, Group>();

  watch(wiring: Wiring): void {
    const counts = newCounts();
    wiring.mishapAt = (site, what): undefined => {
      // A block's number or a key's does not tell two lines of code apart, but an I2C address does.
      const key = `${site} ${what.replace(/0x\w+|(\d+)/g, (text, number) => (number ? "" : text))}`;
      const name = this.groups.size < MAX_GROUPS || this.groups.has(key) ? key : site;
      if (!this.groups.has(name)) this.groups.set(name, { site, chances: [] });
      const { chances } = this.groups.get(name)!;
      const chance = ++counts[site];
      if (chances.length < MAX_CHANCES_IN_GROUP) chances.push({ chance, boot: wiring.board.boots });
    };
  }

  /** What the firmware has given a chance to. */
  get injectable(): Injectable[] {
    const sites = new Set([...this.groups.values()].map(({ site }) => site));
    return [...new Set(Object.values(RULES).flatMap(({ site, name }) => (sites.has(site) ? [name] : [])))];
  }

  /** Up to two, in the first `boots` boots. */
  draw(random: Random, wanted: readonly Injectable[], boots: number): Injection[] {
    const kindsAt = (site: Site): Kind[] =>
      MISHAP_KINDS.filter((kind) => RULES[kind].site === site && wanted.includes(RULES[kind].name));
    const groups = [...this.groups.values()].filter(
      ({ site, chances }) => chances[0].boot <= boots && kindsAt(site).length > 0,
    );
    const drawn: Injection[] = [];
    for (let left = groups.length > 0 ? random.pick(COUNTS) : 0; left > 0; left--) {
      const [first] = drawn;
      const group = random.pick(groups);
      const follows = first !== undefined && random.chance(0.5);
      const kind = random.pick(kindsAt(follows ? ruleOf(first).site : group.site));
      const chance = follows
        ? first.chance + 1 + random.below(RECOVERY)
        : random.pick(group.chances.filter(({ boot }) => boot <= boots)).chance;
      const [least, most] = RULES[kind].range ?? [0, 0];
      const amount = random.chance(0.4) ? random.pick([least, most]) : least + random.below(most - least + 1);
      drawn.push({ kind: MISHAP_KINDS.indexOf(kind), chance, amount });
    }
    return drawn;
  }

  /** What would be easier to read, if it failed alike: the same place the first few times, the earliest first. */
  earlier(injection: Injection): Injection[] {
    const isIt = ({ site, chances }: Group): boolean =>
      site === ruleOf(injection).site && chances.some(({ chance }) => chance === injection.chance);
    return ([...this.groups.values()].find(isIt)?.chances.slice(0, EARLIER_CHANCES) ?? [])
      .filter(({ chance }) => chance < injection.chance)
      .map(({ chance }) => ({ ...injection, chance }));
  }
}

/** With each amount that is easier to read than its own. */
export function rounder(injection: Injection): Injection[] {
  const { round = [] } = ruleOf(injection);
  const own = round.indexOf(injection.amount);
  return round.slice(0, own < 0 ? undefined : own).map((amount) => ({ ...injection, amount }));
}

/** Whether a token could have been made with it. */
export function isPossible(injection: Injection): boolean {
  if (injection.kind >= MISHAP_KINDS.length) return false;
  const [least, most] = ruleOf(injection).range ?? [0, 0];
  return injection.amount >= least && injection.amount <= most;
}
