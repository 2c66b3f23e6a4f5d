/**
 * What xs-rtos itself keeps through deep sleep or a restart. A note is an entry in retained memory that exists only
 * from a sleep at which it had something to say until it is next asked for. So a reset can lose one, but never brings
 * back an old one.
 */
import { onStop } from "../core/on-stop.js";
import { power } from "../core/power-port.js";
import { warn } from "../core/waker.js";
import { setSaveNotes, setUnclaimed, unclaimed } from "./boot.js";
import { HEADER_BYTES, readEntries, store, type StoredEntry, writeEntry } from "./retained-memory.js";
import { encoded, Reader, Writer } from "./retained-values.js";

/** @internal */
export interface Note {
  /** Undefined if there is nothing to keep. */
  save(): Uint16Array | undefined;
}

/** Every note's name. Its key is in the place of a shape. */
const NAME = "$mqtt";

let notes: { key: number; note: Note }[] | null = null;

/** @internal This boot's one note under `key`. `make` is given what the last deep sleep saved. */
export function noteFor<T extends Note>(key: number, make: (saved?: Uint16Array) => T): T {
  if (!notes) {
    notes = [];
    setSaveNotes(saveNotes);
    onStop(forgetNotes);
  }
  const known = notes.find((each) => each.key === key);
  if (known) return known.note as T;
  const note = make(power ? take(key) : undefined);
  notes.push({ key, note });
  return note;
}

function take(key: number): Uint16Array | undefined {
  const isOther = ({ name, shape }: StoredEntry): boolean => name !== NAME || shape !== key;
  const entries = storedEntries();
  const entry = entries.find((each) => !isOther(each));
  if (!entry) return undefined;
  store(power!, rewritten(entries.filter(isOther)));
  if (unclaimed) setUnclaimed(unclaimed.filter(isOther));
  return new Reader(entry.value).value() as Uint16Array;
}

/** The firmware's own objects have been saved, and come first. */
function saveNotes(): void {
  for (const { key, note } of notes!) {
    const words = note.save();
    if (!words) continue;
    const writer = rewritten(storedEntries());
    writeEntry(writer, { name: NAME, shape: key, value: encoded(words) });
    const lack = writer.length - writer.bytes.length;
    const message = `Retained memory lacks ${lack} bytes for MQTT, so a message may come twice. Retain less.`;
    if (lack > 0) warn(null, { kind: "retained", message });
    else store(power!, writer);
  }
}

function storedEntries(): StoredEntry[] {
  const entries = readEntries(power!);
  return typeof entries === "string" ? [] : entries;
}

function rewritten(entries: StoredEntry[]): Writer {
  const writer = new Writer(new Uint8Array(power!.retainedSize()));
  writer.length = HEADER_BYTES;
  for (const entry of entries) writeEntry(writer, entry);
  return writer;
}

function forgetNotes(): void {
  notes = null;
  setSaveNotes(null);
}
