import { expect, test } from "@jest/globals";
import { delay, spawn, TIMEOUT, Timer } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { Exchange } from "../../../src/io/exchange.js";

class Job extends Exchange<string> {
  constructor(
    private readonly story: unknown[],
    private readonly work: (job: Job) => unknown,
  ) {
    super();
  }

  describeWait = () => "do a job";
  protected begin = () => void (this.story.push("begin"), this.work(this));
  protected end = () => void this.story.push("end");
}

const failure = new Error("failed");
const later = (outcome) => (job: Job) => new Timer({ period: 5 }, () => job.settle(outcome)).start();
const fail = () => {
  throw failure;
};

test.each<[string, (job: Job) => unknown, number | undefined, unknown[]]>([
  ["a result at once", (job) => job.settle("done"), undefined, ["begin", "end", "done"]],
  ["a result", later("done"), undefined, ["begin", "end", "done"]],
  ["an error", later(failure), undefined, ["begin", "end", failure]],
  ["an error in beginning", fail, undefined, ["begin", "end", failure]],
  ["a timeout", later("done"), 1, ["begin", "end", TIMEOUT]],
  ["a timeout of 0", later("done"), 0, ["begin", "end", TIMEOUT]],
  ["a deletion", () => {}, undefined, ["begin", "end"]],
  ["a bad timeout, before it begins", () => {}, -1, [expect.any(RangeError)]],
])("an exchange ends once, before its task goes on, after %s", async (_, work, timeout, expected) => {
  const story: unknown[] = [];
  const simulation = simulate(() => {
    const task = spawn({}, function* () {
      try {
        story.push(yield* new Job(story, work).call(timeout));
      } catch (error) {
        story.push(error);
      }
    });
    spawn({}, function* () {
      yield* delay(50);
      task.delete();
    });
  });
  await simulation.runFor(100);
  expect(story).toEqual(expected);
});
