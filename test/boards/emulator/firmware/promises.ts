import { delay, log, spawn, toPromise, waitFor } from "xs-rtos";

export default function main() {
  spawn({ name: "busy", priority: 1 }, function* () {
    for (;;);
  });
  async function relay() {
    for (let step = 0; step < 3; step++) await step;
    await toPromise(() => delay(5));
    return "relayed";
  }
  spawn({ name: "waiter", priority: 2 }, function* () {
    log(yield* waitFor(relay()));
  });
}
