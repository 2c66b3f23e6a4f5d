/** Objects that outlast deep sleep. They are ordinary objects while the chip is awake, and are saved as it sleeps. */
import { refuse } from "../core/checks.js";
import { onStop } from "../core/on-stop.js";
import { port } from "../core/port.js";
import { power, requirePower } from "../core/power-port.js";
import { defer, warn } from "../core/waker.js";
import { noteUseWithoutPower, setBeforeDeepSleep, setUnclaimed, unclaimed } from "./boot.js";
import { hashOfShape, HEADER_BYTES, readEntries, store, writeEntry } from "./retained-memory.js";
import { type Fields, isPlainObject, Reader, shapeOf, Writer } from "./retained-values.js";

interface LiveEntry {
  readonly name: string;
  readonly shape: number;
  readonly value: Fields;
}

/** What this boot has asked for. Null until it asks. */
let live: LiveEntry[] | null = null;
/** Warnings from before the kernel started, as modules loaded. */
let unsaid: string[] | null = null;

/**
 * The object of this name as the last deep sleep or `saveRetained()` saved it. It is a copy of `initial` after power-on,
 * and, with a warning, if the memory is corrupt or was saved for an `initial` of another shape.
 */
export function retained<T extends object>(name: string, initial: T): T {
  if (typeof name !== "string") refuse("retained()", "the name", "a string", name);
  if (!isPlainObject(initial)) refuse(describe(name), "the initial value", "a plain object", initial);
  if (!power) {
    if (port) requirePower("retained()");
    noteUseWithoutPower();
    return copyOf(name, initial) as T;
  }
  const shape = hashOfShape(shapeOf(initial));
  if (!live) open();
  const known = live!.find((entry) => entry.name === name);
  if (known) {
    if (known.shape === shape) return known.value as T;
    throw new Error(`${describe(name)} exists already, with another shape. Give this one another name.`);
  }

  const stored = unclaimed!.find((entry) => entry.name === name);
  const isRestored = stored?.shape === shape;
  if (!isRestored) written([...live!, { name, shape, value: initial }]);
  const value = isRestored ? (new Reader(stored.value).value() as Fields) : copyOf(name, initial);
  live!.push({ name, shape, value });
  setUnclaimed(unclaimed!.filter((each) => each !== stored));
  if (stored && !isRestored) say(`${describe(name)} was saved with another shape, so it starts afresh.`);
  return value as T;
}

/** Saves every retained object now, so that a reset before the next deep sleep goes back no further than here. */
export function saveRetained(): void {
  if (!live) return;
  const writer = written(live);
  const kept = unclaimed!.filter(({ name, shape, value }) => {
    const start = writer.length;
    writeEntry(writer, name, shape, () => writer.raw(value));
    if (writer.length <= writer.bytes.length) return true;
    writer.length = start;
    say(`${describe(name)}, which this boot has not asked for, was dropped to make room.`);
    return false;
  });
  setUnclaimed(kept);
  store(power!, writer);
}

function describe(name: string): string {
  return `retained(${JSON.stringify(name)})`;
}

function open(): void {
  const entries = readEntries(power!);
  live = [];
  setUnclaimed(typeof entries === "string" ? [] : entries);
  if (typeof entries === "string") say(`Retained memory ${entries}, so every retained object starts afresh.`);
  setBeforeDeepSleep(saveBeforeSleep);
  onStop(close);
}

function close(): void {
  live = unsaid = null;
  setUnclaimed(null);
  setBeforeDeepSleep(null);
}

function saveBeforeSleep(): void {
  saveRetained();
  sayWhatIsUnsaid();
}

function writeValue(writer: Writer, name: string, value: Fields): void {
  try {
    writer.root(value);
  } catch (problem) {
    throw typeof problem === "string" ? new TypeError(`${describe(name)} ${problem}.`) : problem;
  }
}

/** So that one boot's changes never show in `initial`, even where a simulation does not load its module again. */
function copyOf(name: string, value: Fields): Fields {
  const measure = new Writer(new Uint8Array(0));
  writeValue(measure, name, value);
  const writer = new Writer(new Uint8Array(measure.length));
  writer.root(value);
  return new Reader(writer.bytes).value() as Fields;
}

/** Throws unless they all fit. */
function written(entries: readonly LiveEntry[]): Writer {
  const size = power!.retainedSize();
  const writer = new Writer(new Uint8Array(size));
  writer.length = HEADER_BYTES;
  const ends = entries.map(({ name, shape, value }) => {
    writeEntry(writer, name, shape, () => writeValue(writer, name, value));
    return writer.length;
  });
  if (writer.length <= size) return writer;
  const sizes = entries.map(({ name }, index) => `${describe(name)} takes ${ends[index] - (ends[index - 1] ?? 0)}`);
  throw new RangeError(
    `This chip retains ${size} bytes, but ${sizes.join(" and ")}. Keep less, use typed arrays, or move some to flash.`,
  );
}

function say(message: string): void {
  if (port) return warn(null, { kind: "retained", message });
  if (!unsaid) defer({ nextDeferred: null, describe: () => "a warning", runDeferred: sayWhatIsUnsaid });
  (unsaid ??= []).push(message);
}

function sayWhatIsUnsaid(): void {
  if (port) unsaid?.splice(0).forEach(say);
}
