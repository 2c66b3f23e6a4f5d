import { configure, delay, Interrupt, log, spawn } from "xs-rtos";

export default function main() {
  let handled = 0;
  let reported = 0;
  configure({ onWarning: ({ kind, count }) => void (kind === "dropped-interrupts" && (reported += count!)) });
  const storm = new Interrupt({ name: "storm", period: 0.05 }, () => {
    // This is slower than the source, so the ring overflows, and no task can run until it is closed.
    for (let work = 0; work < 20; work++);
    handled++;
    if (storm.raised >= 100_000) storm.close();
  });
  spawn({ name: "report", priority: 1 }, function* () {
    while (storm.raised < 100_000) yield* delay(100);
    storm.close();
    log(storm.raised, storm.delivered, storm.dropped, handled, reported);
  });
}
