/**
 * Makes Ctrl-C end the process by `exit`, whose listeners then run. A plain SIGINT listener would not do for a
 * simulation: it is never called while the firmware is stuck in a plain function, and Ctrl-C would then do nothing.
 * So a worker takes the signal, and ends the process itself if the main thread does not answer.
 */
import { once } from "node:events";
import { Worker } from "node:worker_threads";

export const INTERRUPTED = 130;

const PATIENCE_MS = 2000;
const STUCK =
  "\nThe firmware is stuck in a plain function, or waits for the reader of its log. Look for an endless loop.\n";

const WATCHER = `
  const { parentPort, workerData: answered } = require("node:worker_threads");
  try {
    const code = "parentPort.postMessage('watching'); for (;;) Atomics.wait(answered, 0, 0);";
    require("node:vm").runInNewContext(code, { parentPort, answered }, { breakOnSigint: true });
  } catch {
    parentPort.postMessage("interrupted");
    if (Atomics.wait(answered, 0, 0, ${PATIENCE_MS}) === "timed-out") {
      require("node:fs").writeSync(2, ${JSON.stringify(STUCK)});
      process.kill(process.pid, "SIGINT");
    }
  }`;

let watching: Promise<void> | undefined;

export function exitOnCtrlC(): Promise<void> {
  return (watching ??= startWatcher());
}

async function startWatcher(): Promise<void> {
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(WATCHER, { eval: true, workerData: answered, execArgv: [] });
  await once(worker, "message");
  worker.once("message", () => {
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
    process.exit(INTERRUPTED);
  });
  worker.unref();
}
