// A pulse is too short to time from TypeScript, so pulse_width.c times it and posts only the result.
import { Interrupt, log, Queue, spawn } from "xs-rtos";

export const PULSE_CHANNEL = 0;

export default function main(): void {
  const widths = new Queue<number>(8);

  new Interrupt({ name: "pulse", channel: PULSE_CHANNEL }, (microseconds) => {
    if (!widths.trySend(microseconds)) log("a pulse was not reported");
  });

  spawn({ name: "report", priority: 1 }, function* () {
    for (;;) log(`pulse of ${yield* widths.receive()} us`);
  });
}
