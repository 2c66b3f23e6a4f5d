/** Missed wake-up: the signal is sent only to a task that has said that it waits, and it may not have yet. */
import { log, Queue, Semaphore, spawn, Timer } from "xs-rtos";

export default function main(): void {
  const status = new Queue<string>(4, { name: "status" });
  const wake = new Semaphore({ name: "wake" });
  let isReady = false;
  let isWaiting = false;

  new Timer({ name: "conversion", period: 6 }, () => {
    isReady = true;
    if (isWaiting) wake.give();
  }).start();

  spawn({ name: "reader" }, function* () {
    if (!isReady) {
      yield* status.send("waiting");
      isWaiting = true;
      yield* wake.take();
    }
    log("read");
  });
}
