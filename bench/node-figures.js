/** How the simulator and the race finder scale with the number of tasks. These are CPU times, so they vary from run to run. */
import { fileURLToPath } from "node:url";
import { explore, simulate } from "xs-rtos/simulator";
import { loadFirmware } from "../dist/hosts/simulator/firmware.js";
import { observe } from "../dist/src/observer.js";

const HOUR = 3_600_000;
const REPEATS = 3;

/** The least CPU seconds of several tries, which leaves out V8's warming up. */
async function bestSeconds(action) {
  let best = Infinity;
  for (let i = 0; i < REPEATS; i++) {
    const start = process.cpuUsage();
    await action();
    const { user, system } = process.cpuUsage(start);
    best = Math.min(best, (user + system) / 1e6);
  }
  return best;
}

export async function nodeFigures() {
  const file = fileURLToPath(new URL("workloads/crowd.ts", import.meta.url));
  const crowd = (await loadFirmware({ file })).instantiate();
  const run = (count, rounds) => simulate(() => crowd(count, rounds)).runFor(HOUR);

  async function switchesIn(count, rounds) {
    let switches = 0;
    let last;
    const simulation = simulate(() => crowd(count, rounds));
    observe({ running: (who) => (switches += Number(last !== (last = who) && Boolean(who?.number))) });
    await simulation.runFor(HOUR);
    return switches;
  }

  const figures = {};
  for (const count of [100, 1000]) {
    const rounds = 50_000 / count;
    const runs = 5000 / count;
    const exploring = await bestSeconds(() => explore(() => run(count, 10), { runs: runs - 1 }));
    figures[count] = {
      switchesPerSecond: (await switchesIn(count, rounds)) / (await bestSeconds(() => run(count, rounds))),
      explorerRunsPerSecond: runs / exploring,
      explorerSwitchesPerSecond: (runs * (await switchesIn(count, 10))) / exploring,
    };
  }
  return {
    tasks100: figures[100],
    tasks1000: figures[1000],
    switchCostRatio: figures[100].switchesPerSecond / figures[1000].switchesPerSecond,
    explorerSwitchCostRatio: figures[100].explorerSwitchesPerSecond / figures[1000].explorerSwitchesPerSecond,
  };
}
