import { delayUntil, Interrupt, log, now, Queue, spawn } from "xs-rtos";

export default function main() {
  const ticks = new Queue<number>(4);
  // Out of step with the sleeper: if they met, a few instructions would decide which preemption point it woke at.
  new Interrupt({ period: 10 }, (_value, time) => ticks.trySend(time));
  spawn({ name: "busy", priority: 1 }, function* () {
    for (;;);
  });
  spawn({ name: "ticks", priority: 2 }, function* () {
    for (;;) log("tick", yield* ticks.receive(100));
  });
  spawn({ name: "sleeper", priority: 3 }, function* () {
    for (let time = 10; ; time += 10) {
      yield* delayUntil(time);
      log("woke", now());
    }
  });
}
