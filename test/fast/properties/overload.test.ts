/** Random storms, slow timers and busy tasks ask for more than all of the CPU. */
import { configure, delay, Interrupt, now, spawn, spend, Timer, Watchdog } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { list, pick, record, testProperties, type ValueOf, Verdict } from "./properties.js";
import { runs } from "./runs.js";

const NAMES = {
  timers: "a timer and a watchdog run in bounded time, whatever takes the CPU",
  host: "so do the host's callbacks",
  drops: "dropped events are reported in bounded time, and each once",
  tasks: "no mix of slow timers starves an urgent task",
  expiries: "each expiry of a timer either runs or counts as missed",
  lastValue: "lastValue is that of the newest event, however many were dropped",
};

const RUN_MS = 400;
const TURN = 10;
const BEAT = 7;

const programs = record({
  storms: pick(0, 0, 1, 2).chain((count) =>
    list(record({ period: pick(0.25, 1, 3), cost: pick(0.3, 1, 4), priority: pick(1, 2) }), count, count),
  ),
  timers: list(record({ period: pick(1, 5, 10), cost: pick(0, 1, 5, 6, 11), restarts: pick(false, false, true) }), 3),
  isBusy: pick(false, true),
  /** How many edges come at once, every 50 ms. */
  bounces: pick(1, 5, 41),
});

/** The longest time between two calls of `mark`, or from the last to now. */
class Gaps {
  private last = 0;
  private worst = 0;

  readonly mark = (): void => {
    this.worst = this.longest;
    this.last = now();
  };

  get longest(): number {
    return Math.max(this.worst, now() - this.last);
  }
}

async function judge({ storms, timers, isBusy, bounces }: ValueOf<typeof programs>) {
  const verdict = new Verdict<keyof typeof NAMES>();
  // Each callback may run twice in a row, and be under way at both ends of the time that is measured.
  const bound = 2 * TURN + 3 * [...storms, ...timers].reduce((sum, { cost }) => sum + cost, 0);
  const [beats, rounds, reports] = [new Gaps(), new Gaps(), new Gaps()];
  const interrupts: Interrupt[] = [];
  const unreported = () => interrupts.reduce((sum, { dropped }) => sum + dropped, -reported);
  let [reported, beatCount, barkedAt] = [0, 0, Infinity];
  let beat!: Timer;
  let button!: Interrupt;

  function occupy(cost: number): void {
    if (unreported() === 0) reports.mark();
    spend(cost);
  }

  const simulation = simulate(
    () => {
      configure({
        onFault: () => (barkedAt = now()),
        onWarning({ kind, count }) {
          if (kind !== "dropped-interrupts") return;
          reported += count!;
          reports.mark();
          verdict.require("drops", unreported() >= 0, "a drop was reported twice");
        },
      });
      interrupts.push((button = new Interrupt({ channel: 0 }, () => {})));
      for (const { period, cost, priority } of storms)
        interrupts.push(new Interrupt({ period, priority }, () => occupy(cost)));
      for (const { period, cost, restarts } of timers) {
        new Timer({ period, repeat: !restarts }, (timer) => [restarts && timer.start(), spend(cost)]).start();
      }
      (beat = new Timer({ period: BEAT, repeat: true }, () => [beatCount++, beats.mark()])).start();
      if (isBusy) {
        spawn({}, function* () {
          for (;;) spend(0.5);
        });
      }
      const urgent = spawn({ priority: 255 }, function* () {
        for (; ; rounds.mark()) yield* delay(5);
      });
      new Watchdog({ task: urgent, timeout: 100 });
    },
    { pointCost: 0.05 },
  );

  for (let time = 50; time < RUN_MS; time += 50) {
    for (let edge = 1; edge <= bounces; edge++) simulation.post(0, time + edge, time);
    simulation.at(time, () => {
      verdict.require("host", now() <= time + bound, `the callback of ${time} ms ran at ${now()} ms`);
      const newest = Math.min(RUN_MS - 50, now() - (now() % 50)) + bounces;
      verdict.require("lastValue", button.lastValue === newest, `lastValue is ${button.lastValue}, not ${newest}`);
    });
  }
  await simulation.runFor(RUN_MS);

  verdict.require("timers", beats.longest <= 2 * BEAT + bound, `the timer was silent for ${beats.longest} ms`);
  verdict.require("timers", barkedAt <= 100 + bound, `the watchdog of 100 ms fired at ${barkedAt} ms`);
  const unaccounted = Math.floor(now() / BEAT) - beatCount - beat.missed;
  verdict.require(
    "expiries",
    unaccounted >= 0 && unaccounted <= bound / BEAT + 1,
    `${unaccounted} expiries are unaccounted for`,
  );
  if (storms.length > 0)
    verdict.require("drops", reports.longest <= bound, `drops went unreported for ${reports.longest} ms`);
  else verdict.require("tasks", rounds.longest <= 2 * bound, `the urgent task waited for ${rounds.longest} ms`);
  return verdict;
}

testProperties(NAMES, programs, judge, runs(150, 30));
