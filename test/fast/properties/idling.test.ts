/** The idle hook sleeps for as long as it is told that it may, beside random sources of work. */
import HostTimer from "timer";
import { configure, delay, Interrupt, now, Semaphore, spawn, spend, Timer, toPromise, waitFor } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { list, pick, record, testProperties, type ValueOf, Verdict } from "./properties.js";
import { runs } from "./runs.js";

const RUN_MS = 200;
/** Moddable's timers count whole ms. */
const SLACK = 2;

/** Each calls `ran` every `period` ms or, being promises, straight after. */
const SOURCES = {
  delay: (period, ran) => repeat(() => delay(period), ran),
  timeout: (period, ran) => repeat(() => new Semaphore().take(period), ran),
  Timer: (period, ran) => new Timer({ period, repeat: true }, ran).start(),
  Interrupt: (period, ran) => new Interrupt({ period }, ran),
  "Moddable Timer": (period, ran) => HostTimer.repeat(ran, period),
  "promise job": (period, ran) =>
    repeat(function* () {
      yield* delay(period);
      yield* waitFor(Promise.resolve().then().then());
    }, ran),
  "async loop": async (period, ran) => {
    for (; ; ran()) await toPromise(() => delay(period));
  },
} satisfies Record<string, (period: number, ran: () => void) => unknown>;

type Source = keyof typeof SOURCES;

function repeat(wait: Parameters<typeof spawn>[1], ran: () => void) {
  return spawn({}, function* () {
    for (; ; ran()) yield* wait();
  });
}

const NAMES = {
  ...(Object.fromEntries(Object.keys(SOURCES).map((name) => [name, `no sleep makes late: ${name}`])) as Record<
    Source,
    string
  >),
  sleep: "and the hook may still sleep for most of the time",
};

const programs = list(record({ source: pick(...(Object.keys(SOURCES) as Source[])), period: pick(13, 20, 50) }), 3, 1);

async function judge(sources: ValueOf<typeof programs>) {
  const verdict = new Verdict<keyof typeof NAMES>();
  const lastRuns = sources.map(() => 0);
  let slept = 0;
  function check(index: number): void {
    const { source, period } = sources[index];
    const gap = now() - lastRuns[index];
    verdict.require(source, gap <= period + SLACK, `${source} of ${period} ms had not run for ${gap} ms`);
    lastRuns[index] = now();
  }
  await simulate(() => {
    configure({
      onIdle(maySleep) {
        const ms = Math.max(0, Math.min(maySleep, RUN_MS - now()));
        slept += ms;
        spend(ms);
      },
    });
    sources.forEach(({ source, period }, index) => SOURCES[source](period, () => check(index)));
    // Only a kernel that has had work goes idle, and calls the hook.
    new Timer({ period: 1, repeat: false }, () => {}).start();
  }).runFor(RUN_MS);
  sources.forEach((_, index) => check(index));
  const wakesKernel = sources.every(({ source }) => source !== "Moddable Timer");
  verdict.require("sleep", !wakesKernel || slept > 0.8 * RUN_MS, `the hook slept for ${slept} ms`);
  return verdict;
}

testProperties(NAMES, programs, judge, runs(150, 40));
