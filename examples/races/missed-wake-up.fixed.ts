/** The semaphore is always given, and remembers that. */
import { log, Queue, Semaphore, spawn, Timer } from "xs-rtos";

export default function main(): void {
  const status = new Queue<string>(4, { name: "status" });
  const wake = new Semaphore({ name: "wake" });
  let isReady = false;

  new Timer({ name: "conversion", period: 6 }, () => {
    isReady = true;
    wake.give();
  }).start();

  spawn({ name: "reader" }, function* () {
    if (!isReady) {
      yield* status.send("waiting");
      yield* wake.take();
    }
    log("read");
  });
}
