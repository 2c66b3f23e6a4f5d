/** The sensor node and ten more tasks, in the default machine, for many repeats of the sensor node's cycle. */
import { now, Queue, spawn, Timer } from "xs-rtos";
import startSensorNode from "../../examples/sensor-node/main.js";
import { CYCLE } from "../../examples/sensor-node/stand-ins.js";
import { liveBytes, parameters, report, verify } from "./measure.js";
import { consume, produce } from "./soak-tasks.js";

const PRODUCERS = 8;
const CONSUMERS = 2;
/** The heap is read at one phase of the cycle, so that the same data is alive each time: between two uploads. */
const PHASE = 100_300;

export function soak(): void {
  const cycles = parameters<{ duration: number }>().duration / CYCLE;
  const node = startSensorNode();
  const queue = new Queue<number>(4);
  const totals = { received: 0 };
  for (let i = 1; i <= PRODUCERS; i++) spawn({ name: "produce", priority: 2 }, () => produce(queue, i * 500));
  for (let i = 1; i <= CONSUMERS; i++) spawn({ name: "consume", priority: 3 }, () => consume(queue, node.bus, totals));

  // From the second cycle on, when each task has been down every path and has made its lazy fields.
  const samples = new Int32Array(cycles + 1);
  let taken = 0;
  new Timer({ period: CYCLE + PHASE }, (timer) => {
    samples[taken++] = liveBytes();
    timer.setPeriod(CYCLE * (taken + 1) + PHASE - now());
    if (taken < samples.length) return;
    verify(totals.received > 2 * cycles * 1000 && node.counts.sent > 0, "the tasks did not do their work");
    report({ liveBytes: samples[0], growth: Math.max(...samples) - samples[0] });
  }).start();
}
