import { log, now, Period, spawn } from "xs-rtos";

export default function main() {
  let spins = 0;
  spawn({ name: "busy", priority: 1 }, function* () {
    for (;;) spins++;
  });
  spawn({ name: "periodic", priority: 2 }, function* () {
    const period = new Period(10, { start: 20 });
    for (;;) {
      yield* period.wait();
      log(now(), spins);
    }
  });
}
