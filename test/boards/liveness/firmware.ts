/** Overloads the kernel and lets it idle, one way after another, and logs what came of each as JSON. */
import Serial from "embedded:io/serial";
import HostTimer from "timer";
import { configure, delay, Interrupt, log, now, type Op, spawn, spend, Timer, waitFor, Watchdog } from "xs-rtos";

const report = (name: string, figures: object): void => log(JSON.stringify([name, figures]));

/** devices.ts sends four bursts of 1,024 bytes in the first 900 ms. */
function* serial(): Op<void> {
  let received = 0;
  const port = new Serial({
    port: 1,
    baud: 115200,
    receive: 16,
    transmit: 17,
    format: "buffer",
    onReadable: () => void (received += (port.read() as ArrayBuffer).byteLength),
  } as never);
  const busy = spawn({ name: "busy" }, function* () {
    for (;;) spend(0.05);
  });
  yield* delay(450);
  busy.delete();
  report("serial beside a busy task", { received });

  received = 0;
  const end = now() + 450;
  const noise: Interrupt = new Interrupt({}, () => {
    spend(0.3);
    if (now() < end) noise.raise();
  });
  noise.raise();
  yield* delay(10);
  port.close();
  report("serial beside busy handlers", { received });
}

function* storm(): Op<void> {
  let start = 0;
  const figures = { ticks: 0, worstLateness: 0, firstWarning: -1, watchdog: -1 };
  configure({
    onWarning: () => void (figures.firstWarning < 0 && (figures.firstWarning = now() - start)),
    onFault: () => void (figures.watchdog = now() - start),
  });
  const timers = [0, 1, 2].map(() => {
    const timer = new Timer({ period: 50, repeat: true }, () => {
      figures.ticks++;
      figures.worstLateness = Math.max(figures.worstLateness, now() - (timer.expiry! - 50));
    });
    return timer;
  });
  const watchdog = new Watchdog({ timeout: 100 });
  timers.forEach((timer) => timer.start());
  start = now();
  watchdog.feed();
  const noise: Interrupt = new Interrupt({ period: 0.25 }, () => {
    spend(0.3);
    if (now() < start + 230) return;
    noise.close();
    timers.forEach((timer) => timer.stop());
    watchdog.stop();
    report("storm", figures);
  });
  yield* delay(300);
}

/** The hook sleeps for as long as it is told that it may. `work` calls `ran` with the time at which it was due. */
function* idling(name: string, work: (ran: (dueAt: number) => void) => Op<unknown>): Op<void> {
  const figures = { runs: 0, worstLateness: 0, slept: 0 };
  configure({
    onIdle(maySleep) {
      figures.slept += maySleep;
      spend(maySleep);
    },
  });
  yield* work((dueAt) => {
    figures.runs++;
    figures.worstLateness = Math.max(figures.worstLateness, now() - dueAt);
  });
  configure({ onIdle: undefined });
  report(name, figures);
}

function* all(): Op<void> {
  yield* serial();
  yield* storm();
  yield* idling("periodic interrupt", function* (ran) {
    const tick = new Interrupt({ period: 20 }, (_value, time) => ran(time));
    yield* delay(110);
    tick.close();
  });
  yield* idling("promise jobs", function* (ran) {
    for (let i = 0; i < 5; i++) {
      const start = now();
      const chain = async (): Promise<void> => {
        for (let job = 0; job < i; job++) await null;
      };
      yield* waitFor(chain(), 100);
      ran(start);
      yield* delay(20);
    }
  });
  yield* idling("Moddable timer", function* (ran) {
    let dueAt = now();
    const timer = HostTimer.repeat(() => ran((dueAt += 20)), 20);
    yield* delay(110);
    HostTimer.clear(timer);
  });
}

export default function main(): void {
  configure({ onWarning() {} });
  spawn({ priority: 9 }, all);
}
