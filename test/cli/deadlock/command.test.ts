import { describe, expect, test } from "@jest/globals";
import { describeEachBoard } from "../../support/each-board.js";
import { xsRtos } from "../../support/commands.js";

const run = (name: string, ...words: string[]) =>
  xsRtos("run", `test/cli/deadlock/fixtures/${name}.ts`, "--no-type-check", ...words);

function verdicts(host: string) {
  test("a mutex cycle is reported when it forms, though another task runs on", () => {
    const { status, stderr } = run("mutex-cycle", "--on", host);
    expect(stderr).toContain('task "updater" waits to lock mutex "bus", held by task "logger"');
    expect(stderr).toContain("mutex-cycle.ts:6");
    expect(status).toBe(1);
  });

  test("tasks that all wait for ever fail the run", () => {
    const { status, stdout, stderr } = run("full-queues", "--on", host);
    expect(stderr).toMatch(
      /Deadlock: .*\n.*"logger" waits to send to queue "to radio".*\n.*"radio" waits to send to queue "to logger"/,
    );
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  });

  test("a task that waits for a pin ends the run with a note, not a deadlock", () => {
    const { status, stderr } = run("button", "--on", host);
    expect(stderr).toMatch(/Nothing more happens: .*\n.*"menu" waits to take semaphore "pressed"/);
    expect(status).toBe(0);
  });
}

describe("xs-rtos run on node", () => {
  verdicts("node");

  test("--for does not hide a deadlock, and the report has the source lines", () => {
    expect(run("full-queues", "--for", "100")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/queues\.ts:12:.*\n.*queues\.ts:8:/),
    });
  });

  test("a mutex cycle that a hook took fails the run at its end", () => {
    expect(run("swallowed-cycle", "--for", "500")).toMatchObject({
      status: 1,
      stdout: "hook\n",
      stderr: expect.stringContaining("Deadlock"),
    });
  });

  test("setTimeout and setInterval are waited for", () => {
    expect(run("real-promise", "--for", "60000")).toMatchObject({ status: 0, stdout: "promise\ncallback\n" });
  });
});

describeEachBoard("xs-rtos run", verdicts);
