/** Overflow under a burst: the events that pile up during a stall are all handled before the task drains any. */
import { Interrupt, Queue, spawn } from "xs-rtos";

export default function main(): void {
  const samples = new Queue<number>(4, { name: "samples" });

  const adc = new Interrupt({ name: "adc", period: 1 }, (_value, time) => {
    if (!samples.trySend(time)) throw new Error("a sample was lost");
  });

  spawn({ name: "filter" }, function* () {
    for (let count = 0; count < 100; count++) yield* samples.receive();
    adc.close();
  });
}
