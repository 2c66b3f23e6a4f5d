/** npm run bench [-- --json]. Exits non-zero if a board's figure is past its limit. docs/performance.md has the method. */
import { parseArgs } from "node:util";
import { UserError } from "../dist/hosts/user-error.js";
import { boardFigures, soakFigures } from "./board-figures.js";
import { nodeFigures } from "./node-figures.js";

/** The cost of a switch may grow as the logarithm of the number of tasks. */
const LOGARITHMIC = Math.log(1000) / Math.log(100);

const LIMITS = {
  "lx106.queueHopRatio": 1,
  "lx106.mutexInstructions": 6000,
  "lx106.interruptLatencyInstructions": 24_000,
  "lx106.preemptionOverhead": 1.2,
  "lx106.garbageBytesPerHop": 48,
  "lx106.bytesPerTask": 700,
  "lx106.scalingRatio": 1.3,
  "lx106.soak.growth": 0,
  "node.switchCostRatio": LOGARITHMIC,
  "node.explorerCostRatio": LOGARITHMIC,
};

/** Nested figures as [dotted name, value] pairs. */
function flatten(figures, prefix = "") {
  return Object.entries(figures).flatMap(([key, value]) =>
    typeof value === "object" ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

const rounded = (value) => (Math.abs(value) < 100 ? Number(value.toFixed(3)) : Math.round(value));

function printTable({ lx106, rv32, node }) {
  const cell = (value) => (value === undefined ? "" : rounded(value).toLocaleString("en-US")).padStart(12);
  const onRv32 = new Map(flatten(rv32));
  console.log(`${"".padEnd(48)}${["lx106", "rv32", "limit"].map((title) => title.padStart(12)).join("")}`);
  for (const [name, value] of flatten(lx106)) {
    console.log(`${name.padEnd(48)}${cell(value)}${cell(onRv32.get(name))}${cell(LIMITS[`lx106.${name}`])}`.trimEnd());
  }
  console.log();
  for (const [name, value] of flatten(node, "node.")) {
    console.log(`${name.padEnd(48)}${cell(value)}${cell()}${cell(LIMITS[name])}`.trimEnd());
  }
}

try {
  const { values } = parseArgs({ options: { json: { type: "boolean" } } });
  console.error("Measuring in Node…");
  const node = await nodeFigures();
  console.error("Measuring on lx106 and rv32, and running the sensor node for an hour…");
  const [lx106, rv32, soak] = await Promise.all([boardFigures("lx106"), boardFigures("rv32"), soakFigures("lx106")]);
  const figures = { lx106: { ...lx106, soak }, rv32, node };

  if (values.json)
    console.log(JSON.stringify(figures, (_, value) => (typeof value === "number" ? rounded(value) : value), 2));
  else printTable(figures);
  const measured = new Map(flatten(figures));
  for (const [name, limit] of Object.entries(LIMITS)) {
    if (measured.get(name) <= limit) continue;
    console.error(`${name} is ${measured.get(name)}, past its limit of ${limit}.`);
    // Node's figures are CPU times, which another process can spoil.
    if (!name.startsWith("node.")) process.exitCode = 1;
  }
} catch (error) {
  if (!(error instanceof UserError || error.code?.startsWith("ERR_PARSE_ARGS"))) throw error;
  console.error(error instanceof UserError ? error.message : `${error.message}. The only option is --json.`);
  process.exitCode = 1;
}
