/** Lost update: a meter can be preempted between reading the total and writing it back. */
import { delay, log, Queue, spawn } from "xs-rtos";

export default function main(): void {
  const journal = new Queue<number>(64, { name: "journal" });
  let litres = 0;

  function* meter(period: number) {
    for (let pulse = 0; pulse < 10; pulse++) {
      yield* delay(period);
      const total = litres + 1;
      yield* journal.send(total);
      litres = total;
    }
  }

  spawn({ name: "kitchen", priority: 1 }, () => meter(20));
  spawn({ name: "garden", priority: 2 }, () => meter(23));
  spawn({ name: "audit", priority: 3 }, function* () {
    yield* delay(1000);
    if (litres !== 20) throw new Error(`counted ${litres} of 20 litres`);
    log("counted", litres);
  });
}
