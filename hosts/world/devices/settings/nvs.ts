/**
 * ESP-IDF's NVS: pages that are filled in turn with slots of 32 bytes. A slot is used again only after its page has
 * been copied to the spare one. A value counts once all of it is written, so a torn write leaves what was there before.
 */
import { isDeepStrictEqual } from "node:util";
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
} from "./driver.js";

const SLOTS = 126;
const SLOT_BYTES = 32;
/** What a page holds after one slot that describes it. */
const MAX_CHUNK = (SLOTS - 1) * SLOT_BYTES;
const MAX_DOMAINS = 254;
/** That of the word which has a slot's state. */
const MARK_TIME = writeTime(4);

interface Page {
  /** How many slots have been written, and how many of those are still needed. */
  written: number;
  live: number;
}

/** A run of slots in one page. */
interface Item {
  readonly page: Page;
  readonly slots: number;
}

export class Nvs implements SettingsDriver {
  readonly isShared = true;
  private readonly domains = new Map<string, Map<string, { entry: Entry; items: Item[] }>>();
  /** The oldest first. Only the last takes new items. */
  private readonly pages: Page[] = [{ written: 0, live: 0 }];

  /** `size` gives the partition's bytes. */
  constructor(
    readonly maxName: number,
    private readonly size: () => number,
    private readonly perform: Perform,
  ) {}

  hasDomain(domain: string): boolean {
    return this.domains.has(domain);
  }

  /** A domain's name takes a slot for good. */
  openDomain(domain: string): void {
    if (this.domains.has(domain)) return;
    checkName(domain, this.maxName);
    if (this.domains.size === MAX_DOMAINS) throw new StorageRefusal(`storage has its ${MAX_DOMAINS} domains already.`);
    this.makeRoom(1);
    this.append(`the write of the domain ${JSON.stringify(domain)}`, 1, () => this.domains.set(domain, new Map()));
  }

  keys(domain: string): string[] {
    return [...(this.domains.get(domain)?.keys() ?? [])];
  }

  find(domain: string, key: string): Entry | undefined {
    return this.domains.get(domain)?.get(key)?.entry;
  }

  write(domain: string, key: string, entry: Entry): void {
    this.openDomain(domain);
    checkName(key, this.maxName);
    if (entry.writer === "preference") this.erase(domain, key);
    const values = this.domains.get(domain)!;
    const old = values.get(key);
    if (old?.entry.format === entry.format && isDeepStrictEqual(old.entry.value, entry.value)) return;

    const what = `the write of ${nameOf(domain, key)}`;
    const items: Item[] = [];
    try {
      let slots = 1;
      if (entry.format === "buffer") this.writeChunks(what, key, lengthOf(entry), items);
      else if (entry.format === "string") {
        checkLength(key, lengthOf(entry) + 1, MAX_CHUNK);
        slots = slotsFor(lengthOf(entry) + 1);
      }
      this.makeRoom(slots);
      // If the power fails before the old value is marked as erased, the next boot does that.
      this.append(what, slots, (last) => {
        this.forget(domain, key);
        values.set(key, { entry, items: [...items.splice(0), last] });
      });
    } finally {
      release(items);
    }
  }

  erase(domain: string, key: string): void {
    if (!this.find(domain, key)) return;
    this.perform(`the erase of ${nameOf(domain, key)}`, MARK_TIME, (done) => done >= 0.5 && this.forget(domain, key));
  }

  private get pageCount(): number {
    return Math.floor(this.size() / BLOCK_BYTES) - 1;
  }

  private get freeSlots(): number {
    return SLOTS - this.pages.at(-1)!.written;
  }

  private forget(domain: string, key: string): void {
    const values = this.domains.get(domain)!;
    release(values.get(key)?.items ?? []);
    values.delete(key);
  }

  /** A buffer is cut into a chunk for each page. The slot that lists them comes last. */
  private writeChunks(what: string, key: string, length: number, items: Item[]): void {
    checkLength(key, length, this.pageCount * MAX_CHUNK);
    const room = (): number => Math.max(0, this.freeSlots - 1) * SLOT_BYTES;
    while (room() < Math.min(Math.max(length, 1), MAX_CHUNK / 10)) {
      const before = room();
      this.turnPage();
      if (room() === before) throw this.full();
    }
    for (let left = length; ; this.turnPage()) {
      if (room() === 0) throw this.full();
      const chunk = Math.min(left, room());
      this.append(what, slotsFor(chunk), (item) => items.push(item));
      if ((left -= chunk) === 0) return;
    }
  }

  private makeRoom(slots: number): void {
    if (this.freeSlots < slots) this.turnPage();
    if (this.freeSlots < slots) throw this.full();
  }

  private append(what: string, slots: number, onWritten: (item: Item) => void): void {
    const page = this.pages.at(-1)!;
    this.perform(what, writeTime(slots * SLOT_BYTES) + MARK_TIME, (done) => {
      if (done > 0) page.written += slots;
      if (done < 1) return;
      page.live += slots;
      onWritten({ page, slots });
    });
  }

  /** Once only the spare page is left, the emptiest is copied to it. The next boot finishes a copy that was cut short. */
  private turnPage(): void {
    const { pages } = this;
    pages.at(-1)!.written = SLOTS;
    if (pages.length < this.pageCount) return void pages.push({ written: 0, live: 0 });
    const emptiest = pages.reduce((best, page) => (page.live < best.live ? page : best));
    if (emptiest.live === SLOTS) throw this.full();
    this.perform("the compaction of the settings", writeTime(emptiest.live * SLOT_BYTES) + ERASE_TIME, () => {
      pages.push(...pages.splice(pages.indexOf(emptiest), 1));
      emptiest.written = emptiest.live;
    });
  }

  private full(): StorageRefusal {
    const total = this.pageCount * SLOTS * SLOT_BYTES;
    return new StorageRefusal(`the ${total} bytes of storage are full, or too scattered. Delete some values.`);
  }
}

const slotsFor = (bytes: number): number => 1 + Math.ceil(bytes / SLOT_BYTES);

function release(items: readonly Item[]): void {
  for (const { page, slots } of items) page.live -= slots;
}
