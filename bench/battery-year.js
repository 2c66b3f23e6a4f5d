/** The battery node through a simulated year of its device script: what that costs Node, and whether Node's heap grows. */
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { loadFirmware } from "../dist/hosts/run/node/firmware.js";
import { runFirmware } from "../dist/hosts/run/node/run-firmware.js";
import { chooseTarget } from "../dist/hosts/project/targets/choose.js";
import { liveBytes } from "./live-bytes.js";

const DAY = 86_400_000;
const DAYS = 365;
/** By then the devices' records are full. */
const WARM_UP_DAYS = 73;

const example = (name) => fileURLToPath(new URL(`../examples/battery-node/${name}`, import.meta.url));

export async function batteryYear() {
  const choice = { target: chooseTarget("esp32/esp32c3", example("main.ts")) };
  const firmware = await loadFirmware({
    ...choice,
    file: example("main.ts"),
    devices: example("world.ts"),
    typeCheck: false,
  });
  const [began, beganCpu] = [performance.now(), process.cpuUsage()];
  let batches = 0;
  const simulation = await runFirmware(firmware, {
    limit: WARM_UP_DAYS * DAY,
    devices: choice,
    energy: { battery: 2000, currents: { board: 0.02 } },
    onLog: (line) => (batches += line.startsWith("sent")),
  });
  // V8 goes on compiling the hourly upload for years, and its output would count as growth.
  setFlagsFromString("--no-opt --no-sparkplug");
  // From the lowest point, so that memory that Node happens to free cannot hide a leak.
  let lowest = Infinity;
  for (let day = 2 * WARM_UP_DAYS; day <= DAYS; day += WARM_UP_DAYS) {
    lowest = Math.min(lowest, liveBytes());
    await simulation.runUntil(day * DAY);
  }
  const { user, system } = process.cpuUsage(beganCpu);
  const { boots, batteryLife } = simulation.energy;
  const figures = {
    cpuSeconds: (user + system) / 1e6,
    seconds: (performance.now() - began) / 1000,
    heapGrowthBytes: Math.max(0, liveBytes() - lowest),
    boots,
    batches,
    batteryDays: batteryLife,
  };
  setFlagsFromString("--opt --sparkplug");
  simulation.dispose();
  return figures;
}
