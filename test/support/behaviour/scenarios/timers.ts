import { configure, currentTask, delay, log, now, Semaphore, spend, Timer } from "xs-rtos";
import { compiled, refused, scenario, task, waiter, work } from "../scenario.js";

function started(name: string, period: number, repeat = false) {
  const timer = new Timer({ name, period, repeat }, () => log(name));
  timer.start();
  return timer;
}

export default [
  scenario(
    "a one-shot timer fires once, and only when started",
    ["0 false", "2 true", "7 false undefined"],
    (board) => {
      const timer = new Timer({ period: 5 }, (self) => log(self.active, currentTask()));
      log(timer.active);
      board.inEventLoop(2, () => [timer.start(), log(timer.active)]);
    },
  ),
  scenario("a repeating timer does not drift, and can stop itself", ["5 true", "10 true", "15 true"], () => {
    let count = 0;
    new Timer({ period: 5, repeat: true }, (timer) => {
      log(timer.active);
      spend(2);
      if (++count === 3) timer.stop();
    }).start();
  }),
  scenario("a timer tells when it next expires", ["0 undefined", "0 5 3", "3 undefined", "5 10", "5 undefined"], () => {
    const once = new Timer({ period: 3 }, () => log(once.expiry));
    const again = new Timer({ period: 5, repeat: true }, () => [log(again.expiry), again.stop(), log(again.expiry)]);
    log(once.expiry);
    once.start();
    again.start();
    log(again.expiry, once.expiry);
  }),
  scenario("starting an active timer resets it", ["13 debounce"], (board) => {
    const timer = started("debounce", 5);
    for (const time of [4, 8]) board.inEventLoop(time, () => timer.start());
  }),
  scenario("a new period counts from the change, and starts the timer", ["72 t", "142 t"], (board) => {
    const timer = started("t", 5, true);
    board.inEventLoop(1, () => timer.stop());
    board.inEventLoop(2, () => timer.setPeriod(70));
  }),
  scenario("a callback can restart its own timer", ["10 10", "30 20", "70 40", "150 80"], () => {
    new Timer({ period: 10 }, (timer) => [log(timer.period), timer.setPeriod(timer.period * 2)]).start();
  }),
  scenario("timers due together fire in the order of starting", ["5 a", "5 b", "5 c"], () => {
    for (const name of ["a", "b", "c"]) started(name, 5);
  }),
  scenario("a timer stopped or reset at its instant does not fire then", ["10 reset"], () => {
    new Timer({ period: 5 }, () => [stopped.stop(), reset.start()]).start();
    const [stopped, reset] = [started("stopped", 5), started("reset", 5)];
  }),
  scenario("any number of calls is safe: there is no command queue", ["5 t"], () => {
    const timer = started("t", 5);
    for (let i = 0; i < 100; i++) {
      timer.stop();
      timer.start();
    }
  }),
  scenario(
    "a stall skips expiries, counts them and keeps the phase",
    ["35 2", '35 warning: timer "t" skipped 2 expiries…', "40 2"],
    (board) => {
      const timer = new Timer({ name: "t", period: 10, repeat: true }, () => log(timer.missed));
      timer.start();
      task("slow", 1, function* () {
        spend(35);
      });
      board.inEventLoop(45, () => timer.stop());
    },
  ),
  scenario("a repeating timer outlives its callback's error", ["90 fault…broken", "180 fault…broken"], () => {
    new Timer({ period: 90, repeat: true }, () => {
      throw new Error("broken");
    }).start();
  }),
  scenario("a bad period changes nothing", ['0 timer "t": period must be…not NaN.', "5 t"], () => {
    const timer = started("t", 5);
    refused(() => timer.setPeriod(NaN));
  }),
  compiled("a callback runs beside the most urgent busy task, and can wake another", ["3 woken", "9 busy"], () => {
    const signal = new Semaphore();
    new Timer({ period: 3 }, () => signal.give()).start();
    waiter("woken", 255, () => signal.take());
    waiter("busy", 254, () => work(9));
  }),
  scenario(
    "expiries that pass during a timer's own callback are missed, so tasks run",
    ['21 warning: timer "t" skipped 1 expiries…', "21 task", "30 1"],
    () => {
      new Timer({ name: "t", period: 10, repeat: true }, (timer) => {
        if (!timer.missed) return spend(11);
        log(timer.missed);
        timer.stop();
      }).start();
      waiter("task", 1, () => delay(15));
    },
  ),
  scenario("a callback that takes exactly its period leaves every other one to tasks", ["20 task", "50 2"], () => {
    configure({ onWarning() {} });
    new Timer({ period: 10, repeat: true }, (timer) =>
      now() < 50 ? spend(10) : [log(timer.missed), timer.stop()],
    ).start();
    waiter("task", 1, () => delay(15));
  }),
  scenario("a slow one-shot timer that restarts itself first is put off, and not lost", ["35 task", "40 2"], () => {
    configure({ onWarning() {} });
    new Timer({ period: 10 }, (timer) => (timer.missed ? log(timer.missed) : [timer.start(), spend(25)])).start();
    waiter("task", 1, () => delay(15));
  }),
  scenario("timers that are too slow only together still let tasks run", ["46 task", "100 true"], () => {
    configure({ onWarning() {} });
    const timers = [1, 2, 3].map(() => new Timer({ period: 10, repeat: true }, () => spend(6)));
    timers.forEach((timer) => timer.start());
    waiter("task", 1, () => delay(15));
    task("end", 1, function* () {
      yield* delay(70);
      timers.forEach((timer) => timer.stop());
      yield* delay(100 - now());
      log(timers.every((timer) => timer.missed > 0));
    });
  }),
  scenario("a timer that another's callback holds up fires late, and misses nothing", ["10 0", "25 0", "30 0"], () => {
    new Timer({ period: 10, repeat: true }, (timer) => [log(timer.missed), now() === 30 && timer.stop()]).start();
    new Timer({ period: 10 }, () => spend(15)).start();
  }),
];
