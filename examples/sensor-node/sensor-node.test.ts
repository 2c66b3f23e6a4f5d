import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import config from "mc/config";
import { analyzeSchedule, explore, record, simulate } from "xs-rtos/simulator";
import { HT16K33_ADDRESS, TMP102_ADDRESS } from "./drivers.js";
import main from "./main.js";
import { BACKLOG_LENGTH, BATCH_LENGTH, type Report, SAMPLE_PERIOD } from "./sensor-node.js";
import { BUTTON, install, press } from "./world.js";

/** The reports that the server has taken. */
class Received {
  reports: Report[] = [];

  get readings() {
    return this.reports.flatMap(({ readings }) => readings);
  }

  /** Which sample each reading is: 0, 1, 2… if none is missing. */
  get numbers() {
    return this.readings.map(({ time }) => Math.floor(time / SAMPLE_PERIOD));
  }
}

/** Boots the node in a room whose temperature is `celsius(time)`. */
function boot(celsius = (_time: number) => 21.5) {
  const simulation = simulate(main, { devices: (devices) => void install(devices, celsius) });
  const { devices } = simulation;
  const server = devices.network.httpServer("readings.example");
  const received = new Received();
  const take = (server.onRequest = ({ text }) => void received.reports.push(JSON.parse(text)));
  const said = (text: string) => simulation.logs.filter((line) => line.includes(text));
  return { simulation, devices, server, accessPoint: devices.network.accessPoint(config.wifi), take, received, said };
}

type World = ReturnType<typeof boot>;

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);

describe("sampling", () => {
  test.each([21.5, 0.0625, -0.0625, -40, 125])("%d C reaches the server", async (celsius) => {
    const { simulation, received } = boot(() => celsius);
    await simulation.runUntil(() => received.reports.length === 1);
    expect(received.readings.map((reading) => reading.celsius)).toEqual(Array(BATCH_LENGTH).fill(celsius));
  });

  test("a NACK or a loose wire costs only its own samples, and is logged once", async () => {
    const { simulation, devices, received, said } = boot();
    const sensor = devices.i2c(TMP102_ADDRESS);
    devices.at(100, () => sensor.nack());
    devices.at(900, () => sensor.disconnect());
    devices.at(1600, () => sensor.connect());
    await simulation.runUntil(() => received.reports.length === 1);
    expect(received.numbers).toEqual([0, 2, 3, 7, 8, 9, 10, 11]);
    expect(said("write failed")).toHaveLength(2);
    expect(simulation).toHaveMetDeadlines();
  });

  test("a stalled bus makes the sampler miss a deadline, but not lose its phase", async () => {
    const { simulation, devices, received } = boot();
    devices.at(100, () => devices.i2c(TMP102_ADDRESS).stall(Infinity));
    await simulation.runUntil(() => received.reports.length === 1);
    expect(simulation).not.toHaveMetDeadlines("sample");
    expect(received.readings.at(-1)!.time % SAMPLE_PERIOD).toBeLessThanOrEqual(1);
  });
});

describe("the button", () => {
  test("a bouncing press counts once, and a glitch not at all", async () => {
    const { simulation, devices, said } = boot();
    press(devices, 100);
    devices.at(150, () => devices.pin(BUTTON).set(0, { bounces: 1 }));
    devices.at(500, () => devices.pin(BUTTON).set(1, { bounces: 3 }));
    await simulation.runFor(1000);
    expect(said("button: pressed")).toHaveLength(1);
  });

  test("it starts an analysis, which sampling preempts and which ends in a chart", async () => {
    const { simulation, devices, said } = boot((time) => 20 + time / 1000);
    press(devices, 900);
    await simulation.runUntil(() => simulation.now > 1000 && simulation.task("sample").state === "running");
    expect(simulation.task("analyse")).toBeInState("ready");

    await simulation.runFor(500);
    expect(said("analysis: warming")).toEqual([expect.stringContaining("preempted by 1 of the samples")]);
    expect(devices.i2c(HT16K33_ADDRESS).transfers.at(-1)).toMatchObject({ written: [14, 0b1111], outcome: "ok" });
    expect(simulation).toHaveMetDeadlines();
  });
});

describe("the shared bus", () => {
  test("a slow display borrows the sampler's priority until it has finished its frame", async () => {
    const { simulation, devices } = boot();
    devices.i2c(HT16K33_ADDRESS).stall(20, Infinity);
    press(devices, 100);
    await simulation.runUntil(() => simulation.task("analyse").priority === simulation.task("sample").priority, 1000);
    expect(simulation.task("sample")).toBeInState("blocked");

    await simulation.runUntil(() => simulation.task("analyse").priority === 1, 200);
    expect(devices.i2c(HT16K33_ADDRESS).transfers).toHaveLength(10);
    expect(simulation).toHaveMetDeadlines();
  });

  test("a display that fails in mid-frame gives the bus back", async () => {
    const { simulation, devices, received, said } = boot();
    const display = devices.i2c(HT16K33_ADDRESS);
    display.connect({ write: () => void (display.transfers.length === 4 && display.disconnect()) });
    press(devices, 100);
    await simulation.runFor(2500);
    expect(said("display: Error")).toHaveLength(1);
    expect(received.numbers).toEqual(range(0, BATCH_LENGTH));
    expect(simulation).not.toBeDeadlocked();
  });
});

const OUTAGES: [string, (world: World) => unknown, (world: World) => unknown][] = [
  ["a server that is out of reach", ({ server }) => server.disconnect(), ({ server }) => server.connect()],
  ["a server that refuses", ({ server }) => server.stop(), ({ server }) => server.start()],
  [
    "a server that answers 503",
    ({ server }) => (server.onRequest = () => ({ status: 503 })),
    ({ server, take }) => (server.onRequest = take),
  ],
  ["no access point", ({ accessPoint }) => accessPoint.disconnect(), ({ accessPoint }) => accessPoint.connect()],
];

describe.each(OUTAGES)("%s", (_name, begin, finish) => {
  test("for a few seconds loses nothing", async () => {
    const world = boot();
    const { simulation, received } = world;
    begin(world);
    await simulation.runFor(4000);
    finish(world);
    await simulation.runFor(8000);
    expect(received.numbers).toEqual(range(0, 48));
  });

  test("for ten minutes gets the newest readings afterwards, and a count of the rest", async () => {
    const world = boot();
    const { simulation, received } = world;
    begin(world);
    await simulation.runFor(600_000);
    expect(world.devices.network.openSockets).toBeLessThanOrEqual(1);
    finish(world);
    await simulation.runUntil(() => received.readings.length === BATCH_LENGTH + BACKLOG_LENGTH);
    const { dropped } = received.reports.at(-1)!;
    const end = dropped + BATCH_LENGTH + BACKLOG_LENGTH;
    expect(received.numbers).toEqual([...range(0, BATCH_LENGTH), ...range(end - BACKLOG_LENGTH, end)]);
    expect(end).toBeGreaterThanOrEqual(600_000 / SAMPLE_PERIOD);
    expect(simulation).toHaveMetDeadlines();
  });
});

describe("timing", () => {
  test("however the chip's timing falls, each press counts once and no reading is late or lost", async () => {
    await explore(
      async () => {
        const { simulation, devices, received, said } = boot();
        // These presses settle just as a sample is due, and just as a batch leaves.
        press(devices, 225);
        press(devices, 1725);
        await simulation.runFor(2500);
        expect(said("button: pressed")).toHaveLength(2);
        expect(received.numbers).toEqual(range(0, BATCH_LENGTH));
        expect(simulation).toHaveMetDeadlines();
        expect(simulation).not.toBeDeadlocked();
      },
      { runs: 50 },
    );
  });

  async function recordBusyRun() {
    const { simulation, devices } = boot();
    const recording = record(simulation);
    for (let time = 100; time < 10_000; time += 1010) press(devices, time);
    await simulation.runFor(10_000);
    return recording;
  }

  test("the measured costs are schedulable, and the analysis bounds the sampler's response", async () => {
    const recording = await recordBusyRun();
    const analysis = analyzeSchedule(recording.timings());
    const predicted = analysis.tasks.find(({ name }) => name === "sample")!.worstResponse;
    expect(analysis.schedulable).toBe(true);
    expect(recording.task("analyse").cpuShare).toBeGreaterThan(0.25);
    expect(recording.task("sample").worstResponse).toBeLessThanOrEqual(predicted);
    expect(predicted).toBeLessThan(SAMPLE_PERIOD / 10);
  });

  test("the run can be saved for Perfetto, with a lane for each task", async () => {
    const folder = mkdtempSync(join(tmpdir(), "sensor-node-"));
    const file = join(folder, "trace.json");
    (await recordBusyRun()).save(file);
    const { traceEvents } = JSON.parse(readFileSync(file, "utf8")) as {
      traceEvents: { name: string; args: { name: string } }[];
    };
    rmSync(folder, { recursive: true });
    const lanes = traceEvents.filter(({ name }) => name === "thread_name").map(({ args }) => args.name);
    for (const task of ["sample", "debounce", "upload", "analyse"])
      expect(lanes).toContainEqual(expect.stringContaining(task));
  });
});
