/** The sensor node and ten more tasks, in the default machine, for many repeats of the sensor node's cycle. */
import { now, Queue, spawn, Timer } from "xs-rtos";
import { liveBytes, parameters, report, verify } from "./measure.js";
import { CYCLE, startWithStandIns } from "./soak-stand-ins.js";
import { consume, produce } from "./soak-tasks.js";

const PRODUCERS = 8;
const CONSUMERS = 2;
/** How much is alive depends on how full the batch is, so a floor is the least over one upload's round. */
const READINGS_PER_FLOOR = 50;
const READING_INTERVAL = 41;
/** Now and then a floor lies some slots lower for a second or two, so a cycle's figure is the highest of several. */
const FLOORS_PER_CYCLE = 6;
const READINGS_PER_CYCLE = READINGS_PER_FLOOR * FLOORS_PER_CYCLE;
const PHASE = 100_000;

export function soak(): void {
  const cycles = parameters<{ duration: number }>().duration / CYCLE;
  const node = startWithStandIns();
  const queue = new Queue<number>(4);
  const totals = { received: 0 };
  for (let i = 1; i <= PRODUCERS; i++) spawn({ name: "produce", priority: 2 }, () => produce(queue, i * 500));
  for (let i = 1; i <= CONSUMERS; i++) spawn({ name: "consume", priority: 3 }, () => consume(queue, node.bus, totals));

  // From the second cycle on, when each task has been down every path and has made its lazy fields.
  const figures = new Int32Array(cycles + 1);
  let floor = 2 ** 30;
  let taken = 0;
  new Timer({ period: CYCLE + PHASE }, (timer) => {
    const cycle = Math.floor(taken++ / READINGS_PER_CYCLE);
    floor = Math.min(liveBytes(), floor);
    if (taken % READINGS_PER_FLOOR === 0) {
      figures[cycle] = Math.max(figures[cycle], floor);
      floor = 2 ** 30;
    }
    timer.setPeriod(taken % READINGS_PER_CYCLE ? READING_INTERVAL : CYCLE * (cycle + 2) + PHASE - now());
    if (taken < figures.length * READINGS_PER_CYCLE) return;
    verify(totals.received > 2 * cycles * 1000 && node.counts.sent > 0, "the tasks did not do their work");
    const mostBytes = Math.max(...figures);
    const early = Math.max(...figures.subarray(0, Math.ceil(figures.length / 2)));
    report({ leastBytes: Math.min(...figures), mostBytes, growth: mostBytes - early });
  }).start();
}
