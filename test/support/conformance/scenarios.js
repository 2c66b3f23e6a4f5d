/** Reads and checks a file of scenarios. README.md describes the format. */
import { readSourceText } from "../../../dist/hosts/project/source-text.js";
import { UserError } from "../../../dist/hosts/project/user-error.js";

const MAX_FILE_BYTES = 256 << 20;
const MAX_LOCK_DEPTH = 100;

const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const isTime = (value) => Number.isFinite(value) && value >= 0;
const objectOf = (...types) => [
  `the name of one of the scenario's objects of type ${types.join(" or ")}`,
  (name, { objects }) => typeof name === "string" && types.includes(objects[name]?.type),
];
const oneOf = (...words) => [words.map((word) => `"${word}"`).join(" or "), (value) => words.includes(value)];

/** Each kind of value: what it must be, and the test for that. */
const KINDS = {
  text: ["a string", (value) => typeof value === "string"],
  list: ["an array", Array.isArray],
  record: ["an object", isRecord],
  flag: ["true or false", (value) => typeof value === "boolean"],
  count: ["a whole number, 0 or more", (value) => Number.isInteger(value) && value >= 0],
  time: ["a number of ms, 0 or more", isTime],
  timeout: ["a number of ms, or null", (value) => value === null || isTime(value)],
  value: ["a number or a string", (value) => typeof value === "number" || typeof value === "string"],
  task: ["the name of one of the scenario's tasks", (name, { tasks }) => tasks.some((task) => task.name === name)],
  queue: objectOf("queue"),
  semaphore: objectOf("semaphore"),
  counted: objectOf("queue", "semaphore"),
  mutex: objectOf("mutex"),
  events: objectOf("events"),
  timer: objectOf("timer"),
  match: oneOf("any", "all"),
  bitsAfter: oneOf("clear", "keep"),
  countAfter: oneOf("clear", "decrement"),
};

const OBJECT_FIELDS = {
  queue: { length: "count" },
  semaphore: { max: "count", initial: "count" },
  mutex: { recursive: "flag" },
  events: {},
  timer: { period: "time", repeat: "flag" },
};

const SHARED_STEPS = {
  send: ["queue", "value", "timeout"],
  sendFront: ["queue", "value", "timeout"],
  overwrite: ["queue", "value"],
  receive: ["queue", "timeout"],
  peek: ["queue", "timeout"],
  count: ["counted"],
  give: ["semaphore"],
  take: ["semaphore", "timeout"],
  setPriority: ["task", "count"],
  suspend: ["task"],
  resume: ["task"],
  delete: ["task"],
  notify: ["task"],
  setBits: ["events", "count"],
  clearBits: ["events", "count"],
  startTimer: ["timer"],
  stopTimer: ["timer"],
};

const STEPS = {
  task: {
    ...SHARED_STEPS,
    delay: ["time"],
    delayUntil: ["time"],
    yield: [],
    work: ["count"],
    lock: ["mutex", "timeout", "list"],
    priority: [],
    takeNotify: ["countAfter", "timeout"],
    waitBits: ["events", "count", "match", "bitsAfter", "timeout"],
  },
  handler: Object.fromEntries(
    Object.entries(SHARED_STEPS).map(([op, kinds]) => [op, kinds.filter((kind) => kind !== "timeout")]),
  ),
};

const quote = (value) => (JSON.stringify(value) ?? "missing").replace(/(?<=^.{60}).+/, "…");

function check(what, value, kind, scenario) {
  const [wanted, test] = KINDS[kind];
  if (!test(value, scenario)) throw new UserError(`${what} is ${quote(value)}, and must be ${wanted}.`);
}

function checkFields(what, record, fields) {
  check(what, record, "record");
  for (const [field, kind] of Object.entries(fields)) check(`"${field}" of ${what}`, record[field], kind);
}

function lookUp(what, table, key) {
  if (typeof key === "string" && Object.hasOwn(table, key)) return table[key];
  throw new UserError(`${what} ${quote(key)} is unknown. Use one of: ${Object.keys(table).join(", ")}.`);
}

function checkSteps(steps, runner, scenario, depth = 0) {
  if (depth > MAX_LOCK_DEPTH) throw new UserError(`locks nest deeper than the limit of ${MAX_LOCK_DEPTH}.`);
  for (const step of steps) {
    check("a step", step, "list");
    const [op, ...values] = step;
    const kinds = lookUp(`the ${runner} step`, STEPS[runner], op);
    if (values.length > kinds.length) {
      throw new UserError(`the ${runner} step ${quote(step)} has too many arguments. It takes ${kinds.length}.`);
    }
    kinds.forEach((kind, index) => check(`argument ${index + 1} of "${op}"`, values[index], kind, scenario));
    if (op === "lock") checkSteps(values[2], runner, scenario, depth + 1);
  }
}

function parseScenario(text) {
  let parsed;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new UserError(`this is not JSON (${error.message}). Put one whole scenario on each line.`);
  }
  check("the scenario", parsed, "record");
  const { name = "unnamed", until, objects = {}, tasks, interrupts = [], expect } = parsed;
  const scenario = { name, until, objects, tasks, interrupts, expect };
  const fields = { name: "text", until: "time", objects: "record", tasks: "list", interrupts: "list", expect: "list" };
  checkFields("the scenario", scenario, fields);
  for (const [key, object] of Object.entries(objects)) {
    checkFields(`object "${key}"`, object, lookUp("the object type", OBJECT_FIELDS, object?.type));
  }
  for (const task of tasks) checkFields("a task", task, { name: "text", priority: "count", steps: "list" });
  for (const interrupt of interrupts) checkFields("an interrupt", interrupt, { at: "time", steps: "list" });
  for (const line of expect) check('a line of "expect"', line, "text");
  if (new Set(tasks.map((task) => task.name)).size < tasks.length) {
    throw new UserError("two tasks have one name. Rename one.");
  }
  for (const { steps } of tasks) checkSteps(steps, "task", scenario);
  for (const { steps } of interrupts) checkSteps(steps, "handler", scenario);
  return scenario;
}

/** Returns the scenarios and the errors of the lines that hold none, each with its `line`. Blank lines are skipped. */
export function readScenarios(file) {
  const scenarios = [];
  const errors = [];
  const lines = readSourceText(file, MAX_FILE_BYTES).split(/\r\n?|\n/);
  lines.forEach((text, index) => {
    // `trim` also removes the byte-order marks that joining files leaves in the middle.
    if (text.trim() === "") return;
    try {
      scenarios.push({ ...parseScenario(text.trim()), line: index + 1 });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      errors.push({ line: index + 1, message: error.message });
    }
  });
  if (scenarios.length + errors.length === 0) throw new UserError(`${file} is empty. Put one scenario on each line.`);
  return { scenarios, errors };
}
