/**
 * The commonest kind of chip: a write's first byte points at a register, and longer transfers run on into the next.
 */
import { checkInteger, refuse } from "../../../src/core/checks.js";
import { checkedBytes } from "../wiring.js";

/**
 * Each register's bytes, in the order in which they are sent. A function makes a read-only register, and is given the
 * time.
 */
export type Registers = Record<number, ArrayLike<number> | ((time: number) => ArrayLike<number>)>;

export interface RegisterChip {
  write(bytes: number[]): void;
  read(length: number): number[];
}

/** A register that is not listed is one byte wide, and 0 until written. */
export function registerChip(subject: string, registers: Registers, now: () => number): RegisterChip {
  if (typeof registers !== "object" || registers === null) refuse(subject, "the registers", "an object", registers);
  function bytesOf(register: number): number[] {
    const value = registers[register] ?? [0];
    const bytes = checkedBytes(subject, `register ${register}`, typeof value === "function" ? value(now()) : value);
    if (bytes.length === 0) refuse(subject, `register ${register}`, "at least one byte", bytes);
    return bytes;
  }
  for (const [key, value] of Object.entries(registers)) {
    checkInteger(subject, "each register's number", Number(key), 0, 255);
    if (typeof value !== "function") bytesOf(Number(key));
  }

  let pointer = 0;
  return {
    write([first, ...data]) {
      pointer = first;
      for (let register = pointer; data.length > 0; register = (register + 1) & 0xff) {
        const bytes = bytesOf(register).map((old) => data.shift() ?? old);
        if (typeof registers[register] !== "function") registers[register] = bytes;
      }
    },
    read(length) {
      const bytes: number[] = [];
      for (let register = pointer; bytes.length < length; register = (register + 1) & 0xff)
        bytes.push(...bytesOf(register));
      return bytes;
    },
  };
}
