// Timers that ask for all of the CPU, where the kernel's own work takes time too. Logs how often a task still ran.
import { configure, delay, log, now, spawn, spend, Timer } from "xs-rtos";

export default function main() {
  configure({ onWarning() {} });
  spawn({}, function* () {
    for (const [count, period, cost] of [
      [3, 10, 6],
      [1, 10, 10],
      [1, 1, 1],
      [1, 0.05, 0.05],
      [8, 1, 0.5],
    ]) {
      const timers = Array.from({ length: count }, () => new Timer({ period, repeat: true }, () => spend(cost)));
      timers.forEach((timer) => timer.start());
      let rounds = 0;
      for (const end = now() + 300; now() < end; rounds++) yield* delay(10);
      timers.forEach((timer) => timer.stop());
      log(rounds);
    }
  });
}
