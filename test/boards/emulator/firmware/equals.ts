import { delay, log, spawn } from "xs-rtos";

export default function main() {
  const spins = [0, 0];
  for (const index of [0, 1]) {
    spawn({ name: `busy ${index}`, priority: 1 }, function* () {
      for (;;) spins[index]++;
    });
  }
  spawn({ name: "report", priority: 2 }, function* () {
    yield* delay(1000);
    log(...spins);
  });
}
