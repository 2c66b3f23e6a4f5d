// Works for 10 ms, holds the chip awake for 20 ms, sleeps lightly for 70 ms and deeply for 900 ms.
import { configure, deepSleep, delay, keepAwake, now, spawn } from "xs-rtos";

export default function main() {
  configure({ lightSleep: true });
  spawn({ name: "nap" }, function* () {
    while (now() < 10);
    const release = keepAwake("the sensor");
    yield* delay(20);
    release();
    yield* delay(70);
    deepSleep({ ms: 900 });
  });
}
