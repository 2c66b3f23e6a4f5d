// Runs plain JavaScript on a board, under a kernel that does no more than lower its flags.
import { runOnBoard } from "../../../hosts/run/emulator/index.js";

const kernel = `
  let pending = false;
  export let due = false;
  export const bridge = (name) => native("xs_rtos_" + name);
  export const harness = (name) => native("xs_emulator_" + name);
  export const now = bridge("now");
  export const setAlarm = bridge("set_alarm");
  const print = bridge("print");
  export const log = (...values) => print(0, values.join(" "));
  export const preloaded = { text: "built at " + "preload" };
  export function start(turn, assign = true) {
    if (assign) pending = due = false;
    bridge("attach")(() => { due = pending = false; turn(); }, () => pending, () => due, () => false);
  }`;
const imports = `import { bridge, due, harness, log, now, preloaded, setAlarm, start } from "./kernel.js";`;

export async function runBare(board, code, options = {}) {
  const lines: string[] = [];
  const program = { kernel: { code: kernel }, firmware: { code: imports + code } };
  const result = await runOnBoard({ board, program, onLog: (line) => lines.push(line), ...options });
  return { ...result, lines, numbers: lines.map(Number) };
}
