// Runs the sensor node for a simulated day in Node, and fails if the heap after collection grows: npm run bench:day
// Another firmware file and its device script can be given in its place.
// V8's compilers are off, since their output would grow all day.
import { simulate } from "xs-rtos/simulator";
import { loadDeviceScript, loadFirmware } from "../dist/hosts/run/node/firmware.js";
import { liveBytes } from "./live-bytes.js";

const HOUR = 3_600_000;
/** Until then V8 is still filling its caches. */
const WARM_UP_HOURS = 4;
/** Room for what Node itself keeps, even beside an idle firmware. A pointer kept for each upload would exceed it. */
const ALLOWED_GROWTH = 64 * 1024;

const SENSOR_NODE = ["examples/sensor-node/main.ts", "examples/sensor-node/world.ts"];
const [file, scriptFile] = process.argv[2] ? process.argv.slice(2) : SENSOR_NODE;
const main = (await loadFirmware({ file })).instantiate();
const devices = scriptFile && (await loadDeviceScript({ file: scriptFile })).run;
let node;
let lineCount = 0;
const simulation = simulate(() => (node = main()), { devices, onLog: () => lineCount++ });
const began = performance.now();
// From the lowest point, so that memory that Node happens to free cannot hide a leak.
let lowest = Infinity;
let growth = 0;
for (let hour = 1; hour <= 24; hour++) {
  await simulation.runFor(HOUR);
  const bytes = liveBytes();
  if (hour >= WARM_UP_HOURS) lowest = Math.min(lowest, bytes);
  growth = bytes - lowest;
  console.error(`hour ${hour}: ${bytes} bytes`);
}

const seconds = Math.round((performance.now() - began) / 1000);
console.log(`A day took ${seconds} s: ${lineCount} log lines, ${simulation.warnings.length} warnings.`, node?.counts);
console.log(
  `The live heap ended ${growth} bytes above its lowest since hour ${WARM_UP_HOURS} (the limit is ${ALLOWED_GROWTH}).`,
);
process.exitCode = growth > ALLOWED_GROWTH ? 1 : 0;
