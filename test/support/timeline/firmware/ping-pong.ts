import { log, now, Queue, spawn } from "xs-rtos";
import { chunkBytes, collectGarbage, collectionCount, slotBytes } from "../../../../ports/emulated/harness.js";

const ROUNDS = 1000;

/** Nothing but switches, which is the most that a firmware can ask of the recorder. */
export default function main() {
  const [there, back] = [new Queue<number>(1, { name: "there" }), new Queue<number>(1, { name: "back" })];
  spawn({ name: "echo" }, function* () {
    for (let round = 0; round < ROUNDS; round++) yield* back.send(yield* there.receive());
  });
  spawn({ name: "ask" }, function* () {
    collectGarbage();
    const heapBytes = slotBytes() + chunkBytes();
    const [start, collectionsBefore] = [now(), collectionCount()];
    for (let round = 0; round < ROUNDS; round++) {
      yield* there.send(round);
      yield* back.receive();
    }
    const microsecondsPerSwitch = ((now() - start) * 1000) / (2 * ROUNDS);
    log({ microsecondsPerSwitch, heapBytes, collections: collectionCount() - collectionsBefore });
  });
}
