import { deepSleep, delay, Interrupt, log, retained, spawn } from "xs-rtos";

export default function main(): void {
  const state = retained("node", { wakes: 0 });
  spawn({}, function* () {
    yield* delay(100);
    if (++state.wakes === 12) {
      log("uploading");
      new Interrupt({ name: "radio", period: 0.2 }, () => {});
      yield* delay(20);
    }
    deepSleep({ ms: 5 * 60_000 });
  });
}
