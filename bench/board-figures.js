/** Every figure of one emulated board. */
import { BOARDS } from "../dist/hosts/emulator/boards.js";
import { LARGE_HEAP, measure } from "./board.js";

const ROUNDS = { rounds: 2000 };
/** Few enough to fit the large heap with the collector off, and to end within one turn when `isQuiet`. */
const UNCOLLECTED = { rounds: 500, collect: false };
const TIMEOUT = { timeout: 100 };

/**
 * In ms, and longer than a collection. Each drifts against the 10 ms turn at its own rate, so interrupts land all over
 * it.
 */
const INTERRUPT_PERIODS = [1.777, 2.013, 2.339, 3.0011];

const THREAD_METRIC = [
  "cooperativeScheduling",
  "preemptiveScheduling",
  "interruptProcessing",
  "interruptPreemption",
  "messageProcessing",
  "synchronizationProcessing",
  "memoryAllocation",
];

const ALLOCATING = ["withLock", "setAndWaitBits", "giveAndSelect", "spawnAndJoin"];

export async function boardFigures(board) {
  const run = (workload, parameters, machine) => measure(board, workload, parameters, machine);
  const cost = async (...job) => (await run(...job)).instructions;
  const bytes = async (...job) => (await run(...job)).bytes;
  const uncollected = (workload, more) => run(workload, { ...UNCOLLECTED, ...more }, LARGE_HEAP);

  const hop = await cost("hops.ts#hop", ROUNDS);
  const promiseHop = await cost("promises.ts#hop", ROUNDS);
  const basic = await cost("thread-metric.ts#basicProcessing", { rounds: 20 });
  const basicWithoutPoints = await cost("thread-metric.ts#basicProcessing", { rounds: 20 }, { preemption: false });
  const among = async (sleepers) => (await uncollected("hops.ts#timedHop", { ...TIMEOUT, sleepers })).instructions;
  const latency = await interruptLatency(board, 1);

  const threadMetric = { basicProcessing: basic };
  for (const name of THREAD_METRIC) threadMetric[name] = await cost(`thread-metric.ts#${name}`, { rounds: 500 });

  const allocating = {};
  for (const name of ALLOCATING) allocating[name] = await cost(`allocating.ts#${name}`, { rounds: 200 });

  const flattening = {};
  for (const waitsPerCall of [1, 10]) {
    for (const name of ["delegated", "flattened"]) {
      flattening[name + waitsPerCall] = await cost(`flattening.js#${name}`, { calls: 50, waitsPerCall }, LARGE_HEAP);
    }
  }

  return {
    queueHopRatio: hop / promiseHop,
    mutexInstructions: await cost("kernel.ts#mutex", ROUNDS),
    interruptLatencyInstructions: latency.worst,
    preemptionOverhead: basic / basicWithoutPoints,
    garbageBytesPerHop: Math.max(
      (await uncollected("hops.ts#hop", { isQuiet: true })).bytes,
      (await uncollected("hops.ts#timedHop", { isQuiet: true, timeout: 10_000 })).bytes,
    ),
    bytesPerTask: await bytes("kernel.ts#blockedTasks", { count: 16 }),
    scalingRatio: (await among(200)) / (await among(20)),

    hops: {
      plain: hop,
      toMoreUrgentAndBack: await cost("hops.ts#hop", { ...ROUNDS, priority: 3 }),
      withTimeout: await cost("hops.ts#timedHop", { ...ROUNDS, ...TIMEOUT }),
      promises: promiseHop,
      effection: await cost("libraries.js#effectionHop", { rounds: 100 }, LARGE_HEAP),
    },
    locks: {
      promises: await cost("promises.ts#mutex", ROUNDS),
      asyncMutex: await cost("libraries.js#asyncMutex", { rounds: 200 }, LARGE_HEAP),
    },
    allocating,
    latency,
    latencyBesideTwoEquals: await interruptLatency(board, 2),
    // One wait of each round's two is the deep one, so the difference a hop is doubled.
    extraForWaitThreeDeep: {
      standingCalls: 2 * ((await cost("hops.ts#hopInsideStandingCalls", ROUNDS)) - hop),
      freshCalls: 2 * ((await cost("hops.ts#hopThroughFreshCalls", ROUNDS)) - hop),
      freshCallsUncollected:
        2 *
        ((await uncollected("hops.ts#hopThroughFreshCalls")).instructions -
          (await uncollected("hops.ts#hop")).instructions),
    },
    flattening,
    threadMetric,
    heapBytes: {
      taskWithTimeout: await bytes("kernel.ts#blockedTasks", { count: 16, timeout: 1e6 }),
      asyncFunction: await bytes("promises.ts#blockedTasks", { count: 10 }),
      promiseGarbagePerHop: (await uncollected("promises.ts#hop")).bytes,
      ...(await run("objects.ts#objectSizes", {}, LARGE_HEAP)),
    },
    bytecodeBytes: {
      minimal: await bytes("sizes/minimal.ts#size"),
      core: await bytes("sizes/core.ts#size"),
      whole: await bytes("sizes/whole.ts#size", {}, LARGE_HEAP),
    },
  };
}

async function interruptLatency(board, busyTasks) {
  const perMs = 1e6 / 2 ** BOARDS[board].instructionShift;
  const runs = [];
  for (const period of INTERRUPT_PERIODS) {
    runs.push(await measure(board, "kernel.ts#interruptLatency", { samples: 1000, period, busyTasks }));
  }
  const most = (key) => perMs * Math.max(...runs.map((each) => each[key]));
  const mean = (perMs * runs.reduce((sum, each) => sum + each.mean, 0)) / runs.length;
  return { worst: most("worst"), worstWithCollection: most("worstWithCollection"), mean };
}

/** With XS's own 512 slots at the start, as a chip has. */
export function soakFigures(board) {
  return measure(board, "soak.ts#soak", { duration: 3_600_000 }, { initialSlots: undefined });
}
