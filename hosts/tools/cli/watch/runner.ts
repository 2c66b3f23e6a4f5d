/** The process for one run of `run --watch`. It loads all that it can before it is needed, and never compiles. */
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { delegateBundling } from "../../../link/bundle.js";
import { type BundleReply, remoteBundler } from "../../../link/remote.js";
import { loadTypeScript } from "../../../project/typescript.js";
import { carryOut } from "../carry-out.js";
import { exitOnCtrlC, INTERRUPTED } from "../ctrl-c.js";
import { runOnce, type RunRequest } from "../run-once.js";
import type { FromRunner, ToRunner } from "./messages.js";

/** On a thread of its own, so that even a firmware that hangs does not outlive a watcher that was killed. */
const END_WITH_PARENT = `
  const parent = require("node:worker_threads").workerData;
  setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 500);`;

/** The channel keeps the process alive only while an answer is due. */
async function ask<Answer extends ToRunner>(message: FromRunner): Promise<Answer> {
  process.channel!.ref();
  process.send!(message, (error: Error | null) => error && process.exit(INTERRUPTED));
  const [answer] = await once(process, "message");
  process.channel?.unref();
  return answer;
}

const [host, watcher] = process.argv.slice(2);
process.on("disconnect", () => process.exit(INTERRUPTED));
new Worker(END_WITH_PARENT, { eval: true, workerData: Number(watcher), execArgv: [] }).unref();
delegateBundling(remoteBundler(ask<BundleReply>));
loadTypeScript();
await Promise.all([exitOnCtrlC(), host === "node" ? import("../run-in-node.js") : import("../run-on-board.js")]);

const request = await ask<RunRequest>({ kind: "ready" });
await carryOut(() => runOnce(request));
