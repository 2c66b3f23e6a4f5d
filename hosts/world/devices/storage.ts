/** The flash that keeps settings: named values in named domains, with the limits of the target's driver. */
import { checkChoice, checkInteger, refuse } from "../../../src/core/checks.js";
import { checkedBytes, type Wiring } from "../wiring.js";

/** The bytes that each format of whole number takes. */
const WIDTHS = { uint8: 1, int8: 1, uint16: 2, int16: 2, uint32: 4, int32: 4, uint64: 8, int64: 8 };

export type StorageFormat = "buffer" | "string" | keyof typeof WIDTHS;
/** A buffer is its bytes, and a 64-bit number is a bigint. */
export type StoredValue = number | bigint | string | number[];

/** @internal */
export const STORAGE_FORMATS = ["buffer", "string", ...Object.keys(WIDTHS)];

/** @internal */
export interface Entry {
  readonly format: StorageFormat;
  readonly value: StoredValue;
}

interface Limits {
  /** All in bytes. A string's count its final 0. */
  readonly name: number;
  readonly string: number;
  readonly buffer: number;
  readonly total: number;
  sizeOf(names: number, value: number, isNumber: boolean): number;
}

const LIMITS: Readonly<Record<"esp32" | "esp8266", Limits>> = {
  // NVS in Moddable's partition of 6 pages, of which one is kept spare. A page holds 126 entries of 32 bytes.
  esp32: {
    name: 15,
    string: 4000,
    buffer: Infinity,
    total: 5 * 126 * 32,
    sizeOf: (_names, value, isNumber) => 32 + (isNumber ? 0 : 32 * Math.ceil(value / 32)),
  },
  // One sector, less its signature.
  esp8266: {
    name: 31,
    string: 63,
    buffer: 63,
    total: 4092,
    sizeOf: (names, value) => 4 * Math.ceil((names + 3 + value) / 4),
  },
};

export class SimulatedStorage {
  private readonly domains = new Map<string, Map<string, Entry>>();
  private readonly limits: Limits;
  private writeCount = 0;
  private failuresLeft = 0;

  /** @internal */
  constructor(private readonly wiring: Wiring) {
    this.limits = wiring.target ? LIMITS[wiring.target.chip.family] : { ...LIMITS.esp32, name: LIMITS.esp8266.name };
  }

  /** How many times the firmware has written or deleted a value. Each wears the flash. */
  get writes(): number {
    return this.writeCount;
  }

  /** A preference's boolean is stored as 0 or 1. */
  get(domain: string, key: string): StoredValue | undefined {
    const value = this.find(domain, key)?.value;
    return typeof value === "object" ? [...value] : value;
  }

  /** Stores a value as `preference` would, or in one of the key-value store's formats. */
  set(domain: string, key: string, value: boolean | StoredValue | ArrayLike<number>, format?: StorageFormat): void {
    this.wiring.checkAlive();
    const subject = "storage.set()";
    if (typeof domain !== "string") refuse(subject, "the domain", "a string", domain);
    if (typeof key !== "string") refuse(subject, "the key", "a string", key);
    const natural = { boolean: "uint8", number: "int32", bigint: "int64", string: "string" }[typeof value as string];
    format ??= (natural ?? "buffer") as StorageFormat;
    checkChoice(subject, "the format", format, STORAGE_FORMATS.join(" "));
    const entry = { format, value: checkedValue(subject, value, format) };
    const refusal = this.refusalOf(domain, key, entry);
    if (refusal) throw new RangeError(`${subject}: ${refusal}`);
    this.open(domain).set(key, entry);
  }

  delete(domain: string, key: string): void {
    this.wiring.checkAlive();
    this.domains.get(domain)?.delete(key);
  }

  keys(domain: string): string[] {
    return [...(this.domains.get(domain)?.keys() ?? [])];
  }

  /** Fails the firmware's next `count` writes, as worn flash does. `Infinity` lasts until `fail(0)`. */
  fail(count = 1): void {
    this.wiring.checkAlive();
    if (count !== Infinity) checkInteger("storage.fail()", "the count", count, 0, Number.MAX_SAFE_INTEGER);
    this.failuresLeft = count;
  }

  /** @internal */
  has(domain: string): boolean {
    return this.domains.has(domain);
  }

  /** @internal */
  open(domain: string): Map<string, Entry> {
    if (!this.domains.has(domain)) this.domains.set(domain, new Map());
    return this.domains.get(domain)!;
  }

  /** @internal */
  find(domain: string, key: string): Entry | undefined {
    return this.domains.get(domain)?.get(key);
  }

  /** @internal The firmware's write. Returns why it failed, if it did, and then the old value stands. */
  write(domain: string, key: string, entry: Entry): string | undefined {
    const refusal = this.refusalOf(domain, key, entry);
    if (refusal) return refusal;
    if (this.failuresLeft > 0) {
      this.failuresLeft--;
      return "the script made the write fail.";
    }
    this.open(domain).set(key, entry);
    this.writeCount++;
    return undefined;
  }

  /** @internal The firmware's deletion. */
  erase(domain: string, key: string): void {
    if (this.domains.get(domain)?.delete(key)) this.writeCount++;
  }

  /** @internal */
  refusalOfName(name: string): string | undefined {
    const max = this.limits.name;
    return Buffer.byteLength(name) > max ? `the name ${JSON.stringify(name)} is longer than ${max} bytes.` : undefined;
  }

  private refusalOf(domain: string, key: string, entry: Entry): string | undefined {
    const { limits } = this;
    const length = lengthOf(entry);
    const max = entry.format === "string" ? limits.string : limits.buffer;
    const refusal = this.refusalOfName(domain) ?? this.refusalOfName(key);
    if (refusal) return refusal;
    if (length > max) return `the value of ${JSON.stringify(key)} takes ${length} bytes, and the limit is ${max}.`;
    let used = this.sizeOf(domain, key, entry);
    for (const [name, entries] of this.domains) {
      for (const [other, kept] of entries) if (name !== domain || other !== key) used += this.sizeOf(name, other, kept);
    }
    return used > limits.total ? `the ${limits.total} bytes of storage are full. Delete some values.` : undefined;
  }

  private sizeOf(domain: string, key: string, entry: Entry): number {
    return this.limits.sizeOf(Buffer.byteLength(domain + key), lengthOf(entry), entry.format in WIDTHS);
  }
}

/** @internal A whole number as the format keeps it: without the bits that do not fit. */
export function wrapped(value: bigint, format: keyof typeof WIDTHS): number | bigint {
  const bits = 8 * WIDTHS[format];
  const kept = format.startsWith("u") ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value);
  return bits === 64 ? kept : Number(kept);
}

function lengthOf({ format, value }: Entry): number {
  if (format === "buffer") return (value as number[]).length;
  return format === "string" ? Buffer.byteLength(value as string) + 1 : WIDTHS[format];
}

function checkedValue(subject: string, value: unknown, format: StorageFormat): StoredValue {
  if (format === "buffer") return checkedBytes(subject, "the value", value as ArrayLike<number>);
  if (format === "string") return typeof value === "string" ? value : refuse(subject, "the value", "a string", value);
  const isWhole = typeof value === "boolean" || typeof value === "bigint" || Number.isInteger(value);
  const kept = isWhole ? wrapped(BigInt(value as number), format) : undefined;
  if (kept !== undefined && BigInt(kept) === BigInt(value as number)) return kept;
  return refuse(subject, "the value", `a whole number that fits in ${format}`, value);
}
