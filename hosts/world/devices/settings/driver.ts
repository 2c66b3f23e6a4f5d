/** What the two drivers that keep settings in flash have in common. */

/** The bytes that each format of whole number takes. */
export const WIDTHS = { uint8: 1, int8: 1, uint16: 2, int16: 2, uint32: 4, int32: 4, uint64: 8, int64: 8 };

export type StorageFormat = "buffer" | "string" | keyof typeof WIDTHS;
/** A buffer is its bytes, and a 64-bit number is a bigint. */
export type StoredValue = number | bigint | string | number[];
export type StorageModule = "preference" | "key-value";

export interface Entry {
  readonly format: StorageFormat;
  readonly value: StoredValue;
  /** None for a script's. */
  readonly writer?: StorageModule;
}

/** Why a write or a deletion failed. */
export class StorageRefusal extends Error {}

/**
 * One step of the flash, which throws if it fails or loses its power. `apply` is told how much of it was done, from 0
 * to 1. `what` completes "a power cut in".
 */
export type Perform = (what: string, ms: number, apply?: (progress: number) => void) => void;

export interface SettingsDriver {
  /** In bytes. */
  readonly maxName: number;
  /** Whether `preference` and the key-value store can read each other's values. */
  readonly isShared: boolean;
  hasDomain(domain: string): boolean;
  openDomain(domain: string): void;
  keys(domain: string): string[];
  find(domain: string, key: string): Entry | undefined;
  write(domain: string, key: string, entry: Entry): void;
  erase(domain: string, key: string): void;
}

export const nameOf = (domain: string, key: string): string => `${JSON.stringify(key)} in ${JSON.stringify(domain)}`;

/** A whole number as the format keeps it: without the bits that do not fit. */
export function wrapped(value: bigint, format: keyof typeof WIDTHS): number | bigint {
  const bits = 8 * WIDTHS[format];
  const kept = format.startsWith("u") ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value);
  return bits === 64 ? kept : Number(kept);
}

/** In bytes, without a string's final 0. */
export function lengthOf({ format, value }: Entry): number {
  if (format === "buffer") return (value as number[]).length;
  return format === "string" ? Buffer.byteLength(value as string) : WIDTHS[format];
}

export function checkName(name: string, max: number): void {
  if (Buffer.byteLength(name) > max)
    throw new StorageRefusal(`the name ${JSON.stringify(name)} is longer than ${max} bytes.`);
}

export function checkLength(key: string, length: number, max: number): void {
  if (length > max)
    throw new StorageRefusal(`the value of ${JSON.stringify(key)} takes ${length} bytes, and the limit is ${max}.`);
}
