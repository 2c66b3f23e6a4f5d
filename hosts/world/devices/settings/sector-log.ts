/**
 * Moddable's own store, which an ESP8266 has: records without a checksum, added to one sector until it is full and then
 * copied to a second. Every write zeroes the old record first.
 */
import { BLOCK_BYTES } from "../../../project/flash-layout.js";
import { ERASE_TIME, writeTime } from "../../flash-times.js";
import {
  checkLength,
  checkName,
  type Entry,
  lengthOf,
  nameOf,
  type Perform,
  type SettingsDriver,
  StorageRefusal,
  WIDTHS,
  wrapped,
} from "./driver.js";

/** A sector, less its signature. */
const CAPACITY = BLOCK_BYTES - 4;
const MAX_VALUE = 63;
const MAX_RECORD = 128;

interface StoredRecord {
  readonly domain: string;
  readonly key: string;
  readonly entry: Entry;
  readonly size: number;
}

export class SectorLog implements SettingsDriver {
  readonly maxName = 31;
  readonly isShared = false;
  private records: StoredRecord[] = [];
  /** In bytes, with the zeroed records. */
  private written = 0;
  private isInFirstSector = true;

  constructor(private readonly perform: Perform) {}

  /** A domain is only a part of each record's name. */
  hasDomain(): boolean {
    return true;
  }

  openDomain(domain: string): void {
    checkName(domain, this.maxName);
  }

  keys(domain: string): string[] {
    return this.records.filter((record) => record.domain === domain).map(({ key }) => key);
  }

  find(domain: string, key: string): Entry | undefined {
    return this.recordOf(domain, key)?.entry;
  }

  write(domain: string, key: string, entry: Entry): void {
    this.openDomain(domain);
    checkName(key, this.maxName);
    // The key-value store counts a string's bytes, as both do a buffer's. A preference's ends with a 0.
    const endsWithZero = entry.format === "string" && entry.writer !== "key-value";
    const length = lengthOf(entry) + Number(endsWithZero);
    const header = Buffer.byteLength(domain + key) + 3 + (entry.format in WIDTHS || endsWithZero ? 0 : 2);
    checkLength(key, length, Math.min(MAX_VALUE, MAX_RECORD - header));
    const size = 4 * Math.ceil((header + length) / 4);

    this.erase(domain, key);
    if (this.written + size > CAPACITY) this.compact();
    if (this.written + size > CAPACITY)
      throw new StorageRefusal(`the ${CAPACITY} bytes of storage are full. Delete some values.`);
    this.perform(`the write of ${nameOf(domain, key)}`, writeTime(size), (done) => {
      const whole = Math.floor(done * size) - header;
      if (done > 0) this.written += size;
      if (whole >= 0) this.records.push({ domain, key, size, entry: whole < length ? torn(entry, whole) : entry });
    });
  }

  erase(domain: string, key: string): void {
    const record = this.recordOf(domain, key);
    if (!record) return;
    this.perform(`the erase of ${nameOf(domain, key)}`, writeTime(record.size), (done) => {
      if (done > 0) this.records = this.records.filter((each) => each !== record);
    });
  }

  private recordOf(domain: string, key: string): StoredRecord | undefined {
    return this.records.find((record) => record.key === key && record.domain === domain);
  }

  /**
   * The other sector gets its signature before its records, and a boot takes the first sector that has one. So a copy
   * to the first sector that is cut short loses what it had not reached, and one to the second loses nothing.
   */
  private compact(): void {
    const what = "the compaction of the settings";
    const time = this.records.reduce((sum, { size }) => sum + writeTime(size), writeTime(4));
    this.perform(what, ERASE_TIME);
    this.perform(what, time, (done) => {
      if (done === 0 || (done < 1 && this.isInFirstSector)) return;
      this.records = this.records.slice(0, Math.floor(done * this.records.length));
      this.written = this.records.reduce((sum, { size }) => sum + size, 0);
      this.isInFirstSector = !this.isInFirstSector;
    });
  }
}

/** The value as it reads if only its first bytes were written, and the rest are still erased. */
function torn(entry: Entry, whole: number): Entry {
  const { format, value } = entry;
  if (format === "buffer") return { ...entry, value: [...(value as number[])].fill(0xff, whole) };
  if (format === "string") {
    const bytes = Buffer.from(value as string);
    return { ...entry, value: bytes.fill(0xff, whole).toString() };
  }
  return { ...entry, value: wrapped(BigInt(value as number) | (-1n << BigInt(8 * whole)), format) };
}
