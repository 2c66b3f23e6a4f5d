/**
 * A directory is a list of logs, each in a pair of blocks. A change is one record at the end of a log, and counts only
 * once all of it is written. A full log is summed up in the pair's other block. The entries themselves are kept here:
 * the flash gets zeros of their size, for the time, the wear and the room that they take.
 */
import { BLOCK_BYTES } from "../../../project/flash-layout.js";
import { type Blocks, UNIT } from "./blocks.js";
import type { Content } from "./content.js";

export interface Entry {
  readonly name: string;
  value: Content | Directory;
}

interface Log {
  /** The first is in use. */
  readonly pair: number[];
  /** Where the next record goes. */
  end: number;
  entries: Entry[];
}

/** In bytes, as littlefs 2.5 has them. */
const [TAG, CHECKSUM, POINTER, REVISION, SUPERBLOCK] = [4, 8, 8, 4, 40];
const MAX_ENTRIES = 254;

/** Not by `instanceof`: jest can load this file twice. */
export const isDirectory = (value: object | undefined): value is Directory => value !== undefined && "entries" in value;

const sizeOfValue = (value: Entry["value"]): number =>
  TAG + ((isDirectory(value) ? undefined : value.inline?.length) ?? POINTER);
const sizeOf = ({ name, value }: Entry): number => TAG + Buffer.byteLength(name) + sizeOfValue(value);
const sizeOfAll = (entries: readonly Entry[]): number => entries.reduce((sum, entry) => sum + sizeOf(entry), 0);
const padded = (size: number): number => UNIT * Math.ceil((size + CHECKSUM) / UNIT);

/** By their bytes, but a name comes after those that begin with it. */
function isBefore(first: string, second: string): boolean {
  if (first.startsWith(second) || second.startsWith(first)) return first.length > second.length;
  return Buffer.compare(Buffer.from(first), Buffer.from(second)) < 0;
}

export class Directory {
  private readonly logs: Log[];

  /** Writes an empty one. */
  constructor(
    private readonly blocks: Blocks,
    pair: number[],
    private readonly isRoot = false,
  ) {
    this.logs = [{ pair, end: 0, entries: [] }];
    this.sumUp(this.logs[0], []);
  }

  get entries(): Entry[] {
    return this.logs.flatMap((log) => log.entries);
  }

  get ownBlocks(): number[] {
    return this.logs.flatMap((log) => log.pair);
  }

  find(name: string): Entry | undefined {
    return this.logFor(name).entries.find((entry) => entry.name === name);
  }

  /** The entry that follows this name, whether or not it is still there. Without a name, the first. */
  after(name: string | undefined): Entry | undefined {
    const follows = (entry: Entry | undefined): boolean =>
      !!entry && (name === undefined || isBefore(name, entry.name));
    return this.logs.find(({ entries }) => follows(entries.at(-1)))?.entries.find(follows);
  }

  /** Replaces any entry of that name. `moved` leaves its directory by the same record. */
  put(entry: Entry, moved?: { from: Directory; entry: Entry }): void {
    const log = this.logFor(entry.name);
    const source = moved?.from.logFor(moved.entry.name);
    const others = log.entries.filter((each) => each.name !== entry.name && each !== moved?.entry);
    const place = others.filter((each) => isBefore(each.name, entry.name)).length;
    const link = isDirectory(entry.value) && !moved ? TAG + POINTER : 0;
    const size = TAG * (1 + log.entries.length - others.length) + sizeOf(entry) + link;
    this.record(log, size, others.toSpliced(place, 0, entry));
    if (!source || source === log) return;
    source.entries = source.entries.filter((each) => each !== moved!.entry);
    moved!.from.tidy(source, source.entries);
  }

  update(entry: Entry, content: Content): void {
    const log = this.logFor(entry.name);
    this.record(log, sizeOfValue(content), log.entries);
    entry.value = content;
  }

  remove(entry: Entry): void {
    const log = this.logFor(entry.name);
    this.tidy(
      log,
      log.entries.filter((each) => each !== entry),
    );
  }

  /** Records that an entry has left a log. A later log that is left empty is given up. */
  private tidy(log: Log, entries: Entry[]): void {
    const previous = this.logs[this.logs.indexOf(log) - 1];
    if (!previous || entries.length > 0) return this.record(log, TAG, entries);
    this.record(previous, TAG + POINTER, previous.entries);
    this.logs.splice(this.logs.indexOf(log), 1);
  }

  private logFor(name: string): Log {
    return (
      this.logs.find(({ entries }) => entries.length > 0 && !isBefore(entries.at(-1)!.name, name)) ?? this.logs.at(-1)!
    );
  }

  /** The log has `entries` once the record is written. */
  private record(log: Log, size: number, entries: Entry[]): void {
    const { end } = log;
    if (end + padded(size) > BLOCK_BYTES || entries.length > MAX_ENTRIES) return this.compact(log, entries);
    // Nothing can follow a torn record.
    log.end = BLOCK_BYTES;
    this.blocks.write(log.pair[0], end, new Uint8Array(padded(size)));
    Object.assign(log, { entries, end: end + padded(size) });
  }

  /** While there is room, what would fill more than half of a block is shared with new logs. */
  private compact(log: Log, entries: Entry[]): void {
    const parts: Entry[][] = [];
    const own = this.isRoot && log === this.logs[0] ? SUPERBLOCK : 0;
    const fits = (part: Entry[], more = 0): boolean =>
      part.length < 2 || (sizeOfAll(part) + more <= BLOCK_BYTES / 2 && part.length <= MAX_ENTRIES);
    while (!fits(entries, own) && this.blocks.free >= 2 * (parts.length + 1)) {
      let cut = entries.length >> 1;
      while (!fits(entries.slice(cut))) cut += (entries.length - cut) >> 1;
      parts.unshift(entries.slice(cut));
      entries = entries.slice(0, cut);
    }
    const taken = this.blocks.take(2 * parts.length);
    const added = parts.map((part) => this.sumUp({ pair: taken.splice(0, 2), end: 0, entries: [] }, part));
    this.sumUp(log, entries);
    this.logs.splice(this.logs.indexOf(log) + 1, 0, ...added);
  }

  private sumUp(log: Log, entries: Entry[]): Log {
    const own = this.isRoot && log === this.logs[0] ? SUPERBLOCK : 0;
    const end = padded(REVISION + own + sizeOfAll(entries) + TAG + POINTER);
    if (end > BLOCK_BYTES) throw this.blocks.fullError();
    this.blocks.erase(log.pair[1]);
    this.blocks.write(log.pair[1], 0, new Uint8Array(end));
    log.pair.reverse();
    return Object.assign(log, { entries, end });
  }
}
