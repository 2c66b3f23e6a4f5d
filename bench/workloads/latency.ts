import { Interrupt, Semaphore, spawn } from "xs-rtos";
import { now } from "../../ports/common/natives.js";
import { collectionCount, parameters, report, verify } from "./measure.js";

/**
 * In ms, from the ISR's timestamp to the end of the first statement of the task that its handler wakes.
 * `spins` tells how far the busy task beside it has got.
 */
export function measureLatency(spins: () => number): void {
  const { samples, period } = parameters<{ samples: number; period: number }>();
  const event = new Semaphore();
  let raisedAt = 0;
  spawn({ name: "woken", priority: 2 }, function* () {
    let worst = 0;
    let worstWithCollection = 0;
    let total = 0;
    let quiet = 0;
    const source = new Interrupt({ period }, (_value, time) => {
      raisedAt = time;
      event.give();
    });
    let collections = collectionCount();
    while (quiet < samples) {
      yield* event.take();
      const latency = now() - raisedAt;
      if (latency > worstWithCollection) worstWithCollection = latency;
      if (collections !== (collections = collectionCount())) continue;
      if (latency > worst) worst = latency;
      total += latency;
      quiet++;
    }
    verify(spins() > samples && source.dropped === 0, "the busy task starved, or an interrupt was dropped");
    report({ worst, worstWithCollection, mean: total / samples });
  });
}
