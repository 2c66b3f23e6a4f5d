/** The process for one run of `run --watch`. It loads all that it can before it is needed, and never compiles. */
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { type Bundled, type BundleOptions, type Bundler, delegateBundling } from "../../../link/bundle.js";
import { CompileError } from "../../../compile/diagnostics.js";
import { Resolver } from "../../../project/resolver.js";
import { carryOut } from "../carry-out.js";
import { exitOnCtrlC, INTERRUPTED } from "../ctrl-c.js";
import { runOnce, type RunRequest } from "../run-once.js";
import type { BundleReply, FromRunner, ToRunner } from "./messages.js";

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

async function askFor<Result extends Bundled>(kind: keyof Bundler, options: BundleOptions): Promise<Result> {
  const target = options.target && { platform: options.target.platform };
  const reply = await ask<BundleReply>({ kind, options: { ...options, target } });
  if ("problem" in reply) throw new CompileError(reply.problem);
  if ("error" in reply) throw reply.error;
  // A message carries an object's fields, but not its class.
  Object.setPrototypeOf(reply.bundled.resolver, Resolver.prototype);
  return reply.bundled as Result;
}

const [host, watcher] = process.argv.slice(2);
process.on("disconnect", () => process.exit(INTERRUPTED));
new Worker(END_WITH_PARENT, { eval: true, workerData: Number(watcher), execArgv: [] }).unref();
delegateBundling({
  bundle: (options) => askFor("bundle", options),
  bundleForNode: (options) => askFor("bundleForNode", options),
});
await Promise.all([exitOnCtrlC(), host === "node" ? import("../run-in-node.js") : import("../run-on-board.js")]);

const request = await ask<RunRequest>({ kind: "ready" });
await carryOut(() => runOnce(request));
