/** Loses an update in a late wake, so its version 1 tokens list a stall for every boot. Tokens depend on this very code. */
import { deepSleep, delay, Queue, retained, spawn } from "xs-rtos";

export default function main(): void {
  const day = retained("day", { wakes: 0 });
  const tips = new Queue<number>(4, { name: "tips" });
  let total = 0;

  function* bucket(wait: number) {
    yield* delay(wait);
    const next = total + 1;
    yield* tips.send(next);
    total = next;
  }

  spawn({ name: "east" }, () => bucket(4));
  spawn({ name: "west", priority: 2 }, () => bucket(6));
  spawn({ name: "report" }, function* () {
    yield* delay(20);
    if (++day.wakes === 80 && total !== 2) throw new Error(`reported ${total} of 2 tips`);
    deepSleep({ ms: 30 });
  });
}
