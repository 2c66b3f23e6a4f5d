/** The watcher's end of a runner. */
import { type ChildProcess, fork } from "node:child_process";
import { replyTo } from "../../../link/remote.js";
import { builtFile } from "../../../project/package-files.js";
import type { RunRequest } from "../run-once.js";
import type { FromRunner, ToRunner } from "./messages.js";

/** After Ctrl-C: how long until a runner that the terminal did not signal is told, and until any is killed. */
const TELL_AFTER_MS = 1000;
const KILL_AFTER_MS = 10_000;

export class RunnerProcess {
  /** Its exit code, or the signal that ended it. */
  readonly ended: Promise<number | string>;
  private readonly child: ChildProcess;
  private readonly ready: Promise<void>;

  constructor(private readonly request: RunRequest) {
    const child = (this.child = fork(
      builtFile("hosts/tools/cli/watch/runner"),
      [request.flags.on, String(process.pid)],
      {
        serialization: "advanced",
        stdio: ["ignore", "inherit", "inherit", "ipc"],
      },
    ));
    this.ended = new Promise((resolve) => child.once("exit", (code, signal) => resolve(code ?? signal!)));
    this.ready = new Promise((resolve) => {
      child.on("message", async (message: FromRunner) => {
        if (message.kind === "ready") resolve();
        else this.send(await replyTo(message));
      });
    });
  }

  start(): void {
    void this.ready.then(() => this.send(this.request));
  }

  /** An emulator ends with the process that started it. */
  kill(): void {
    this.child.kill("SIGKILL");
  }

  /** Gives it time to write its report and its trace. */
  async interrupt(): Promise<void> {
    setTimeout(() => this.child.connected && this.child.disconnect(), TELL_AFTER_MS).unref();
    setTimeout(() => this.kill(), KILL_AFTER_MS).unref();
    await this.ended;
  }

  /** The callback takes the error of a runner that has been killed meanwhile. */
  private send(message: ToRunner): void {
    this.child.send(message, () => {});
  }
}
