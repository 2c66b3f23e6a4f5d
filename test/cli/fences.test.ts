import { execFileSync } from "node:child_process";
import { beforeAll, expect, test } from "@jest/globals";

/** The file in `src` that the line is put in, the line, and the complaint. */
const BREACHES = [
  ["core/stopping", "task.status = 3;", "change a task's status"],
  ["sync/mutex", "(task as Waiter).priority++;", "change a task's priority"],
  ["diagnostics/introspection", "task.until = -1;", "change a task's wait"],
  ["core/ending", "steps.throw!(error);", "step a generator"],
  ["core/dispatch", "const { body } = running;", "read a task's body"],
  ["sync/queue", "if (queue.parked) wake();", "use a store's parked task"],
  ["sync/queue", 'import type { Counted } from "../core/store.js";', "without catchUp()"],
  ["core/deletion", 'import { BLOCKED } from "./status.js";', "tell parked from blocked"],
  ["sync/mutex", "first = task.held;", "do without locksOf()"],
  ["time/timer", 'import { running } from "../core/scheduler.js";', "Ask through src/core/waker.ts"],
  ["sync/mutex", 'import { defer } from "../core/handlers.js";', "goes round it: src/core/handlers.ts →"],
  ["core/scheduler", 'import { wait } from "./waitable.js";', "leads back here"],
  ["core/task", 'import { Timer } from "../time/timer.js";', "never the reverse"],
].map(([file, line, complaint]) => ({ file: `src/${file}.ts`, line, complaint }));

const LINT = `
  import { ESLint } from "eslint";
  const eslint = new ESLint();
  const reports = [];
  for (const { file, line } of JSON.parse(process.argv[1])) {
    const [{ messages }] = await eslint.lintText(line, { filePath: file });
    reports.push(messages.map(({ message }) => message).join("\\n"));
  }
  console.log(JSON.stringify(reports));`;

let reports: string[];
beforeAll(() => {
  const words = ["--input-type=module", "--eval", LINT, JSON.stringify(BREACHES)];
  reports = JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8" }));
});

test.each(BREACHES)("the linter refuses $line in $file", (breach) => {
  expect(reports[BREACHES.indexOf(breach)]).toContain(breach.complaint);
});
