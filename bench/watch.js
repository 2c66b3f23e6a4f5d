/** How long `run --watch` takes from the save of a new project's main.ts to the end of the next run's report. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../bin/xs-rtos.js", import.meta.url));
const RUN = [CLI, "run", "main.ts", "--for", "5s"];
const SAVES = 9;
/** The least time between a run and the next save. */
const PAUSE_MS = 1500;
const TICK_MS = 10;

const HAS_PROC = existsSync(`/proc/self/task/${process.pid}/children`);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The CPU ms of a process and of its children that have ended, and with `living` of the others too. */
function cpuOf(pid, living) {
  if (!HAS_PROC) return 0;
  const ticks = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ").slice(11, 15);
  const children = living ? (readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? []) : [];
  return [...ticks.map((each) => each * TICK_MS), ...children.map((each) => cpuOf(each))].reduce((a, b) => a + b);
}

/** On a busy machine the pause lasts until the next run's process has loaded. */
async function pause(pid) {
  await sleep(PAUSE_MS);
  for (let before = -Infinity; cpuOf(pid, true) - before > TICK_MS; await sleep(500)) before = cpuOf(pid, true);
}

async function measureIn(cwd) {
  const began = performance.now();
  execFileSync(process.execPath, RUN, { cwd, stdio: "ignore" });
  const withoutWatchMs = performance.now() - began;

  const watcher = spawn(process.execPath, [...RUN, "--watch"], { cwd, stdio: ["ignore", "pipe", "pipe"] });
  const closed = once(watcher, "close");
  const [log, notes] = [watcher.stdout, watcher.stderr].map((input) =>
    createInterface({ input })[Symbol.asyncIterator](),
  );
  async function until(lines, text) {
    for (let line = ""; !line.includes(text);) {
      line = (await lines.next()).value;
      if (line === undefined || line.includes("The run failed"))
        throw new Error(`run --watch never printed "${text}".`);
    }
  }
  try {
    const main = join(cwd, "main.ts");
    const source = readFileSync(main, "utf8");
    const [wall, cpu] = [[], []];
    await until(notes, "The run ended");
    for (let save = 0; save < SAVES; save++) {
      await pause(watcher.pid);
      const [savedAt, cpuBefore] = [performance.now(), cpuOf(watcher.pid, true)];
      writeFileSync(
        main,
        source.replace("} C`", () => `} C, save ${save}\``),
      );
      await until(notes, "The run ended");
      await until(log, `save ${save}`);
      wall.push(performance.now() - savedAt);
      cpu.push(cpuOf(watcher.pid) - cpuBefore);
    }
    const cpuFigures = HAS_PROC && { rerunCpuMs: median(cpu), slowestRerunCpuMs: Math.max(...cpu) };
    return { rerunMs: median(wall), slowestRerunMs: Math.max(...wall), ...cpuFigures, withoutWatchMs };
  } finally {
    watcher.kill();
    await closed;
  }
}

export async function watchFigures() {
  const folder = mkdtempSync(join(tmpdir(), "xs-rtos-"));
  try {
    execFileSync(process.execPath, [CLI, "init", "project"], { cwd: folder, stdio: "ignore" });
    return await measureIn(join(folder, "project"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
