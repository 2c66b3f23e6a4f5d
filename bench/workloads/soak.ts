/** The sensor node and ten more tasks, in the default machine, for many repeats of the sensor node's cycle. */
import { now, Queue, spawn, Timer } from "xs-rtos";
import startSensorNode from "../../examples/sensor-node/main.js";
import { CYCLE } from "../../examples/sensor-node/stand-ins.js";
import { liveBytes, parameters, report, verify } from "./measure.js";
import { consume, produce } from "./soak-tasks.js";

const PRODUCERS = 8;
const CONSUMERS = 2;
/** How much is alive depends on how full the batch is, so each cycle's figure is the least over two uploads. */
const PHASE = 100_000;
const READINGS = 100;
const READING_INTERVAL = 41;

export function soak(): void {
  const cycles = parameters<{ duration: number }>().duration / CYCLE;
  const node = startSensorNode();
  const queue = new Queue<number>(4);
  const totals = { received: 0 };
  for (let i = 1; i <= PRODUCERS; i++) spawn({ name: "produce", priority: 2 }, () => produce(queue, i * 500));
  for (let i = 1; i <= CONSUMERS; i++) spawn({ name: "consume", priority: 3 }, () => consume(queue, node.bus, totals));

  // From the second cycle on, when each task has been down every path and has made its lazy fields.
  const floors = new Int32Array(cycles + 1).fill(2 ** 30);
  let taken = 0;
  new Timer({ period: CYCLE + PHASE }, (timer) => {
    const cycle = Math.floor(taken++ / READINGS);
    floors[cycle] = Math.min(floors[cycle], liveBytes());
    timer.setPeriod(taken % READINGS ? READING_INTERVAL : CYCLE * (cycle + 2) + PHASE - now());
    if (taken < floors.length * READINGS) return;
    verify(totals.received > 2 * cycles * 1000 && node.counts.sent > 0, "the tasks did not do their work");
    // The tasks' periods beat against the cycle, so the floor moves by a few slots. A leak would raise its peak.
    const early = Math.max(...floors.subarray(0, Math.ceil(floors.length / 2)));
    report({ leastBytes: Math.min(...floors), mostBytes: Math.max(...floors), growth: Math.max(...floors) - early });
  }).start();
}
