import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { afterAll } from "@jest/globals";

const started: ChildProcess[] = [];

afterAll(() => started.forEach((child) => child.kill("SIGKILL")));

/** A command that runs until it is stopped. It leads a process group, as it would in a shell. */
export function startNode(cwd: string, words: string[], env = process.env) {
  const child = spawn(process.execPath, words, { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  started.push(child);
  const closed = once(child, "close");
  const output = { stdout: "", stderr: "" };
  const unread = { ...output };
  let wake = () => {};
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
      unread[name] += text;
      wake();
    });
  }
  return {
    pid: child.pid!,
    output,

    /** Waits for a match in what has come since the last one. */
    async until(pattern: RegExp, stream: "stdout" | "stderr" = "stderr") {
      let match;
      while (!(match = pattern.exec(unread[stream]))) {
        const ended = await Promise.race([closed, new Promise<void>((resolve) => (wake = resolve))]);
        if (ended) throw new Error(`It ended before printing ${pattern}:\n${output.stdout}${output.stderr}`);
      }
      unread[stream] = unread[stream].slice(match.index + match[0].length);
    },

    /** SIGINT goes to the whole group, as Ctrl-C does. Resolves once no process holds the command's output open. */
    async stop(signal: NodeJS.Signals) {
      process.kill(signal === "SIGINT" ? -child.pid! : child.pid!, signal);
      const [status] = await closed;
      return { status, ...output };
    },
  };
}
