import { delay, log, measureStacks, spawn, stackUsage } from "xs-rtos";

function recurse(levels: number): number {
  return levels > 0 ? 1 + recurse(levels - 1) : 0;
}

function nester(levels: number) {
  return spawn({}, function* () {
    yield* delay(1);
    recurse(levels);
    yield* delay(1);
  });
}

export default function main() {
  measureStacks();
  const tasks = [nester(16), nester(8), nester(12)];
  spawn({}, function* () {
    yield* delay(100);
    log(...tasks.map((task) => stackUsage(task)!.highWater));
    // XS does both of these at the far end of the stack.
    /^(\d+)\.(\d+)$/.exec(String(tasks.length / 7));
    const { total, highWater, lowWater } = stackUsage()!;
    log(total, highWater, lowWater);
    for (let levels = 17; ; levels++) log(recurse(levels) && stackUsage()!.lowWater);
  });
}
