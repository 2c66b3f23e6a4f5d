/** The matchers. Their types are in hosts/tools/testing/matcher-types.ts. They load no kernel: see test-runner.ts. */
import type { MatcherContext } from "expect";
import type { Task } from "../../../src/core/task.js";
import { hideSecrets } from "../../project/secrets.js";
import type { Simulation } from "../../run/node/simulation.js";

interface Result {
  pass: boolean;
  message(): string;
}

type Matcher = (this: MatcherContext, received: unknown, expected: string) => Result;

const STATES = ["running", "ready", "blocked", "suspended", "deleted"];

/** `describeTask` says what a task is doing. */
export function createMatchers(describeTask: (task: Task) => string): Record<string, Matcher> {
  return {
    toHaveMetDeadlines(this: MatcherContext, received: unknown, taskName?: string): Result {
      const hint = hintFor(this, "toHaveMetDeadlines", "simulation", taskName);
      const simulation = asSimulation(hint, received);
      const missed = simulation.missedDeadlines(taskName);
      if (!missed) {
        const who = taskName === undefined ? "No task has" : `Task "${taskName}" has not`;
        throw new Error(
          `${hint}${who} waited on a Period yet, so there is no deadline to check.\n${hideSecrets(simulation.describeTasks())}`,
        );
      }
      const report = missed.length > 0 ? `Deadlines were missed:\n  ${missed.join("\n  ")}` : "Every deadline was met.";
      return { pass: missed.length === 0, message: () => hint + hideSecrets(report) };
    },

    toBeDeadlocked(this: MatcherContext, received: unknown): Result {
      const hint = hintFor(this, "toBeDeadlocked", "simulation");
      const simulation = asSimulation(hint, received);
      const deadlock = simulation.deadlock;
      const report = deadlock ?? `There is no deadlock at ${simulation.now} ms:\n${simulation.describeTasks()}`;
      return { pass: deadlock !== undefined, message: () => hint + hideSecrets(report) };
    },

    toBeInState(this: MatcherContext, received: unknown, state: string): Result {
      const hint = hintFor(this, "toBeInState", "task", state);
      const task = received as Task | undefined;
      if (typeof task?.setPriority !== "function") {
        throw new TypeError(
          `${hint}Pass expect() a task, such as simulation.task("name"), not ${this.utils.stringify(received, 1)}.`,
        );
      }
      if (!STATES.includes(state)) throw new TypeError(`${hint}The state must be one of ${STATES.join(", ")}.`);
      const report =
        `Expected: ${this.isNot ? "not " : ""}${this.utils.printExpected(state)}\n` +
        `Received: ${this.utils.printReceived(task.state)}\n\n${describeTask(task)}`;
      return { pass: task.state === state, message: () => hint + hideSecrets(report) };
    },
  };
}

function hintFor({ utils, isNot, promise }: MatcherContext, name: string, received: string, expected?: string): string {
  return `${utils.matcherHint(name, received, JSON.stringify(expected) ?? "", { isNot, promise })}\n\n`;
}

function asSimulation(hint: string, received: unknown): Simulation {
  if (typeof (received as Simulation | undefined)?.missedDeadlines === "function") return received as Simulation;
  throw new TypeError(`${hint}Pass expect() the simulation that simulate() returned.`);
}
