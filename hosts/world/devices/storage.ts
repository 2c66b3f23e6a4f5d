/** The flash that keeps settings: named values in named domains, as the target's driver stores them. */
import { checkChoice, checkInteger, refuse } from "../../../src/core/checks.js";
import { SDK_PARTITIONS } from "../../project/flash-layout.js";
import { checkedBytes } from "../wiring.js";
import type { SimulatedDevices } from "./devices.js";
import {
  type Entry,
  type Perform,
  type SettingsDriver,
  type StorageFormat,
  type StorageModule,
  StorageRefusal,
  type StoredValue,
  WIDTHS,
  wrapped,
} from "./settings/driver.js";
import { Nvs } from "./settings/nvs.js";
import { SectorLog } from "./settings/sector-log.js";

export type { StorageFormat, StoredValue };

/** @internal */
export const STORAGE_FORMATS = ["buffer", "string", ...Object.keys(WIDTHS)];

export class SimulatedStorage {
  /** @internal */
  readonly driver: SettingsDriver;
  private writeCount = 0;
  private failuresLeft = 0;

  /** @internal */
  constructor(private readonly devices: SimulatedDevices) {
    const { target, board } = devices.wiring;
    const perform: Perform = (what, ms, apply = (): void => {}) => {
      // The time is the chip's own, and the chip of a version 1 token took none.
      const duration = target && !board.timing?.bootsAtOnce ? ms : 0;
      if (devices.flash.perform({ what, duration, apply }) !== "done")
        throw new StorageRefusal("the script made the flash fail.");
    };
    const size = (): number =>
      [...devices.layout.partitions, ...SDK_PARTITIONS].find(({ name }) => name === "nvs")!.size;
    const family = target?.chip.family;
    // Without a target, a name may be as long as an ESP8266's.
    this.driver = family === "esp8266" ? new SectorLog(perform) : new Nvs(family ? 15 : 31, size, perform);
  }

  /** How many times the firmware has written or deleted a value. Each wears the flash. */
  get writes(): number {
    return this.writeCount;
  }

  /** A preference's boolean is stored as 0 or 1. */
  get(domain: string, key: string): StoredValue | undefined {
    const value = this.driver.find(domain, key)?.value;
    return typeof value === "object" ? [...value] : value;
  }

  /** Stores a value as `preference` would, or in one of the key-value store's formats. */
  set(domain: string, key: string, value: boolean | StoredValue | ArrayLike<number>, format?: StorageFormat): void {
    const subject = "storage.set()";
    if (typeof domain !== "string") refuse(subject, "the domain", "a string", domain);
    if (typeof key !== "string") refuse(subject, "the key", "a string", key);
    const natural = { boolean: "uint8", number: "int32", bigint: "int64", string: "string" }[typeof value as string];
    format ??= (natural ?? "buffer") as StorageFormat;
    checkChoice(subject, "the format", format, STORAGE_FORMATS.join(" "));
    const entry = { format, value: checkedValue(subject, value, format) };
    const refusal = this.devices.flash.forScript(() => refusalIn(() => this.driver.write(domain, key, entry)));
    if (refusal) throw new RangeError(`${subject}: ${refusal}`);
  }

  delete(domain: string, key: string): void {
    this.devices.flash.forScript(() => this.driver.erase(domain, key));
  }

  keys(domain: string): string[] {
    return this.driver.keys(domain);
  }

  /** Fails the firmware's next `count` writes before they change anything. `Infinity` lasts until `fail(0)`. */
  fail(count = 1): void {
    this.devices.wiring.checkAlive();
    if (count !== Infinity) checkInteger("storage.fail()", "the count", count, 0, Number.MAX_SAFE_INTEGER);
    this.failuresLeft = count;
  }

  /** @internal Returns why it failed, if it did, as do `write` and `erase`. */
  open(domain: string): string | undefined {
    return refusalIn(() => this.driver.openDomain(domain));
  }

  /** @internal */
  read(reader: StorageModule, domain: string, key: string): Entry | undefined {
    const entry = this.driver.find(domain, key);
    return this.driver.isShared || (entry?.writer ?? reader) === reader ? entry : undefined;
  }

  /** @internal */
  write(domain: string, key: string, entry: Entry): string | undefined {
    if (this.failuresLeft > 0) {
      this.failuresLeft--;
      return "the script made the write fail.";
    }
    const old = this.driver.find(domain, key);
    const refusal = refusalIn(() => this.driver.write(domain, key, entry));
    if (!refusal) this.writeCount++;
    return refusal && old && !this.driver.find(domain, key) ? `${refusal} The old value is gone.` : refusal;
  }

  /** @internal */
  erase(domain: string, key: string): string | undefined {
    if (!this.driver.find(domain, key)) return undefined;
    const refusal = refusalIn(() => this.driver.erase(domain, key));
    if (!refusal) this.writeCount++;
    return refusal;
  }
}

/** @internal */
export function refusalIn(action: () => void): string | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof StorageRefusal) return error.message;
    throw error;
  }
}

function checkedValue(subject: string, value: unknown, format: StorageFormat): StoredValue {
  if (format === "buffer") return checkedBytes(subject, "the value", value as ArrayLike<number>);
  if (format === "string") return typeof value === "string" ? value : refuse(subject, "the value", "a string", value);
  const isWhole = typeof value === "boolean" || typeof value === "bigint" || Number.isInteger(value);
  const kept = isWhole ? wrapped(BigInt(value as number), format) : undefined;
  if (kept !== undefined && BigInt(kept) === BigInt(value as number)) return kept;
  return refuse(subject, "the value", `a whole number that fits in ${format}`, value);
}
