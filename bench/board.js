/** Runs one workload on an emulated board, compiled as a user's firmware is. */
import { fileURLToPath } from "node:url";
import { bundle } from "../dist/hosts/compiler/bundle.js";
import { runOnBoard } from "../dist/hosts/emulator/index.js";
import { builtFile } from "../dist/hosts/package-files.js";

/**
 * Half of the 32 KB machine is slots from the start. XS's default of 512 would collect more often, and so flatter the
 * kernel.
 */
const INITIAL_SLOTS = 1024;

export const LARGE_HEAP = { heapBytes: 4 << 20, initialSlots: 16_000, stackSlots: 1024 };

const programs = new Map();

function programFor(workload, preemption) {
  const [file, name] = workload.split("#");
  const entry = `
    import { ${name} as main } from "firmware";
    import { start } from ${JSON.stringify(builtFile("src/core/start"))};
    import { nativePort } from ${JSON.stringify(builtFile("ports/common/native-port"))};
    Promise.resolve().then(() => start(nativePort, main));`;
  const key = `${workload} ${preemption}`;
  const path = fileURLToPath(new URL(`workloads/${file}`, import.meta.url));
  if (!programs.has(key)) programs.set(key, bundle({ file: path, entry, preemption }));
  return programs.get(key);
}

/** `workload` is "file#export". Returns what it reported. */
export async function measure(board, workload, parameters = {}, { preemption = true, ...machine } = {}) {
  let figures;
  const { reason, faults } = await runOnBoard({
    board,
    program: await programFor(workload, preemption),
    input: JSON.stringify(parameters),
    initialSlots: INITIAL_SLOTS,
    ...machine,
    onData: (bytes) => (figures = JSON.parse(bytes.toString())),
    onProgress: (line) => console.error(line),
  });
  if (!figures || faults.length > 0)
    throw new Error(`${workload} on ${board} ended with "${reason}".\n${faults.join("\n")}`);
  return figures;
}
