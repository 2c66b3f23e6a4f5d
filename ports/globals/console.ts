/** `console`, on the kernel's log. */
import { now, port, type Port } from "../../src/core/port.js";
import { show } from "../../src/core/show.js";

declare function trace(text: string): void;

/** Of `count` and `time`. They belong to one run of the kernel. */
let labels: { readonly port: Port | null; readonly values: Map<string, number> } | undefined;

function labelled(): Map<string, number> {
  if (labels?.port !== port) labels = { port, values: new Map() };
  return labels.values;
}

function fill(letter: string, value: unknown): string {
  if (letter === "c") return "";
  if (typeof value === "bigint" || !"dif".includes(letter)) return show(value);
  return String(letter === "i" ? Math.trunc(Number(value)) : Number(value));
}

/** Without a regular expression, which would bring their compiler into the image. */
function format(values: unknown[]): string {
  const [first, ...rest] = values;
  if (typeof first !== "string" || rest.length === 0) return values.map(show).join(" ");
  let text = "";
  let from = 0;
  for (let at = first.indexOf("%"); at >= 0 && at + 1 < first.length; at = first.indexOf("%", at + 1)) {
    const letter = first[at + 1];
    if (letter !== "%" && !(rest.length > 0 && "sdifjoOc".includes(letter))) continue;
    text += first.slice(from, at) + (letter === "%" ? "%" : fill(letter, rest.shift()));
    from = ++at + 1;
  }
  return [text + first.slice(from), ...rest.map(show)].join(" ");
}

/** No kernel runs while modules load, or in a Worker. */
function print(stream: "log" | "warn", values: unknown[]): void {
  if (port) port[stream](format(values));
  else trace(`${format(values)}\n`);
}

const log = (...values: unknown[]): void => print("log", values);
const warn = (...values: unknown[]): void => print("warn", values);
const logFirst = (value: unknown): void => log(value);

function timeLog(label = "default"): void {
  const start = labelled().get(`time ${label}`);
  if (start === undefined) warn(`console.time() was not called for ${label}.`);
  else log(`${label}: ${Math.round((now() - start) * 1000) / 1000}ms`);
}

const methods = {
  log,
  info: log,
  debug: log,
  group: log,
  groupCollapsed: log,
  groupEnd(): void {},
  dir: logFirst,
  table: logFirst,
  warn,
  error: warn,
  trace: warn,
  assert(holds?: unknown, ...values: unknown[]): void {
    if (!holds) warn(values.length > 0 ? `Assertion failed: ${format(values)}` : "Assertion failed");
  },
  count(label = "default"): void {
    const count = (labelled().get(`count ${label}`) ?? 0) + 1;
    labelled().set(`count ${label}`, count);
    log(`${label}: ${count}`);
  },
  countReset: (label = "default"): void => void labelled().delete(`count ${label}`),
  time: (label = "default"): void => void labelled().set(`time ${label}`, now()),
  timeLog,
  timeEnd(label = "default"): void {
    timeLog(label);
    labelled().delete(`time ${label}`);
  },
};

/** Moddable's linker warns of every variable that it can reach from a global, but does not look in a bound function. */
export const console = Object.freeze(
  Object.fromEntries(Object.entries(methods).map(([name, method]) => [name, (method as () => void).bind(null)])),
) as Readonly<Record<keyof typeof methods, (...values: unknown[]) => void>>;
