import { expect, test } from "@jest/globals";
import { analyzeSchedule, assignPriorities, type TaskTiming } from "xs-rtos/simulator";

const timings = (...rows: number[][]) =>
  rows.map(([period, cost, blocking], index) => ({ name: `t${index}`, period, cost, blocking }));
const responses = (tasks: TaskTiming[]) => analyzeSchedule(tasks).tasks.map((task) => task.worstResponse);

test("a shorter period is more urgent, and a given deadline counts in its place", () => {
  const tasks = timings([50, 1], [10, 1], [20, 1], [10, 1]);
  expect(assignPriorities(tasks).map((task) => task.priority)).toEqual([1, 4, 2, 3]);
  const withDeadline = [{ ...tasks[0], deadline: 5 }, tasks[1], { ...tasks[2], priority: Infinity }];
  expect(assignPriorities(withDeadline).map((task) => task.priority)).toEqual([2, 1, Infinity]);
});

test("a set above the utilization bound can still be schedulable", () => {
  const analysis = analyzeSchedule(timings([7, 3], [12, 3], [20, 5]));
  expect(analysis.utilization).toBeCloseTo(0.92857, 5);
  expect(analysis.tasks.map((task) => task.worstResponse)).toEqual([3, 6, 20]);
  expect(analysis.schedulable).toBe(true);
  expect(analyzeSchedule(timings([7, 3], [12, 3], [20, 5, 0.000001])).schedulable).toBe(false);
});

test("when a response exceeds the period, a later release can be the worst", () => {
  // The first release responds in 114 ms, and the fifth in 118.
  const [high, low] = timings([70, 26], [100, 62]);
  expect(responses([high, low])).toEqual([26, 118]);
  expect(analyzeSchedule([high, { ...low, deadline: 117 }]).schedulable).toBe(false);
  expect(analyzeSchedule([high, { ...low, deadline: 118 }]).schedulable).toBe(true);
});

test("fractions that floating point cannot hold add no release", () => {
  expect(responses(timings([0.3, 0.1], [0.6, 0.2]))).toEqual([0.1, 0.3]);
  expect(analyzeSchedule(timings([0.3, 0.1], [0.3, 0.1], [0.3, 0.1])).schedulable).toBe(true);
});

test("overload is unbounded, however slight, and spares the more urgent tasks", () => {
  expect(responses(timings([10, 5], [20, 10.000001], [1000, 1]))).toEqual([5, Infinity, Infinity]);
  expect(responses(timings([10, 10], [20, 0]))).toEqual([10, Infinity]);
});

test("a full CPU with blocking has a bounded response, though its backlog never clears", () => {
  expect(responses(timings([10, 5], [20, 10, 1]))).toEqual([5, 26]);
});

test("a search that would take too long gives a bound, and says so", () => {
  const analysis = analyzeSchedule(timings([10.000002, 5.000001], [14.000006, 7.000003]));
  const [, low] = analysis.tasks;
  expect(low.isExact).toBe(false);
  expect(low.worstResponse).toBe(24.000008);
  expect(String(analysis)).toContain("≤ 24 ms");
});

test("given priorities are kept, and equals each wait for the other", () => {
  const [slow, fast] = timings([50, 8], [10, 3]);
  expect(
    responses([
      { ...slow, priority: 2 },
      { ...fast, priority: 1 },
    ]),
  ).toEqual([8, 11]);
  const equals = analyzeSchedule([
    { ...slow, priority: 1 },
    { ...fast, priority: 1 },
  ]).tasks;
  expect(equals.map(({ worstResponse, isExact }) => [worstResponse, isExact])).toEqual([
    [14, false],
    [11, false],
  ]);
});

test("the table puts the most urgent first and names what can miss", () => {
  const handler = { name: "tick\n", period: 5, cost: 1, deadline: Infinity, priority: Infinity };
  expect(String(analyzeSchedule([...timings([20, 12], [10, 3, 0.5]), handler])).split("\n")).toEqual([
    "task        priority  period   cost  blocking    CPU  worst response  deadline",
    "tick\\u000a   handler    5 ms   1 ms      0 ms  20.0%            1 ms         -",
    "t1                 2   10 ms   3 ms    0.5 ms  30.0%          4.5 ms     10 ms     met",
    "t0                 1   20 ms  12 ms      0 ms  60.0%       unbounded     20 ms  MISSED",
    "Utilization is 110.0%, and 1 of 3 can miss a deadline.",
  ]);
});

test.each<[any, string]>([
  [[{ name: "a", period: 0, cost: 1 }], 'task "a": period must be'],
  [[{ name: "a", period: 10, cost: NaN }], 'task "a": cost must be'],
  [[{ name: "a", period: "10", cost: 1 }], 'task "a": period must be'],
  [[{ name: "a", period: 10, cost: 1, blocking: -1 }], 'task "a": blocking must be'],
  [[{ name: "a", period: 10, cost: 1, dealine: 5 }], '"dealine"'],
  [[{ period: 10, cost: 1 }], "name must be a string"],
  [
    [
      { name: "a", period: 10, cost: 1, priority: 2 },
      { name: "b", period: 10, cost: 1 },
    ],
    'task "b" has none',
  ],
  [Array(256).fill({ name: "a", period: 10, cost: 0 }), "the number of tasks must be"],
  [undefined, "must be an array"],
])("bad input %# is refused by name", (tasks, message) => {
  expect(() => analyzeSchedule(tasks)).toThrow(message);
});
