/**
 * How the simulator and the race finder scale with the number of tasks. These are CPU times, so they vary from run to
 * run.
 */
import { fileURLToPath } from "node:url";
import { explore, simulate } from "xs-rtos/simulator";
import { loadFirmware } from "../dist/hosts/run/node/firmware.js";
import { observe } from "../dist/src/core/observer.js";

const HOUR = 3_600_000;
const REPEATS = 8;
/** Tasks times rounds, so that a run makes about as many switches whatever its number of tasks. */
const TURNS = 50_000;
const EXPLORER_RUNS = 4;

/**
 * The least CPU seconds of each action in several tries. They take turns, so that V8 is as warm for one as for another.
 */
async function bestSeconds(actions) {
  const best = actions.map(() => Infinity);
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const [i, action] of actions.entries()) {
      const start = process.cpuUsage();
      await action();
      const { user, system } = process.cpuUsage(start);
      best[i] = Math.min(best[i], (user + system) / 1e6);
    }
  }
  return best;
}

async function switchesIn(simulation) {
  let switches = 0;
  let last;
  observe({
    running(who) {
      if (who?.number && who !== last) switches++;
      if (who?.number) last = who;
    },
  });
  await simulation.runFor(HOUR);
  return switches;
}

/** With 100 tasks, and with 1,000. */
async function figuresFor(workload) {
  const starts = [100, 1000].map((count) => () => simulate(() => workload(count, TURNS / count)));
  const runs = starts.map((start) => () => start().runFor(HOUR));
  const running = await bestSeconds(runs);
  // The explorer makes a default run before its seeds.
  const exploring = await bestSeconds(runs.map((run) => () => explore(run, { runs: EXPLORER_RUNS - 1 })));
  const figures = [];
  for (const [i, start] of starts.entries()) {
    const switchesPerSecond = (await switchesIn(start())) / running[i];
    figures.push({ switchesPerSecond, explorerRunsPerSecond: EXPLORER_RUNS / exploring[i] });
  }
  return figures;
}

export async function nodeFigures() {
  const file = fileURLToPath(new URL("workloads/crowd.ts", import.meta.url));
  const figures = { switchCostRatio: 0, explorerCostRatio: 0 };
  for (const [name, workload] of Object.entries((await loadFirmware({ file })).instantiate())) {
    const [few, many] = await figuresFor(workload);
    figures[name] = { tasks100: few, tasks1000: many };
    figures.switchCostRatio = Math.max(figures.switchCostRatio, few.switchesPerSecond / many.switchesPerSecond);
    figures.explorerCostRatio = Math.max(
      figures.explorerCostRatio,
      few.explorerRunsPerSecond / many.explorerRunsPerSecond,
    );
  }
  return figures;
}
