/** "logical" */
import { type ByteBuffer, bytesOf, toInteger, writableBytesOf } from "./arguments.js";

/** It repeats for as long as is needed. */
type Operand = number | string | ByteBuffer;

function combine(into: ByteBuffer, operand: Operand, count: unknown, by: (a: number, b: number) => number): void {
  const bytes = writableBytesOf(into);
  const other =
    typeof operand === "number" ? [operand] : typeof operand === "string" ? Buffer.from(operand) : bytesOf(operand);
  const length = count === undefined ? bytes.length : toInteger(count);
  if (count !== undefined && (length <= 0 || length > bytes.length))
    throw new RangeError(`invalid count: give one from 1 to the buffer's ${bytes.length}.`);
  for (let index = 0; index < length; index++) bytes[index] = by(bytes[index], other[index % other.length]);
}

export default class Logical {
  static not(into: ByteBuffer, count?: number): void {
    Logical.xor(into, 0xff, count);
  }

  static xor(into: ByteBuffer, operand: Operand, count?: number): void {
    combine(into, operand, count, (a, b) => a ^ b);
  }

  static and(into: ByteBuffer, operand: Operand, count?: number): void {
    combine(into, operand, count, (a, b) => a & b);
  }

  static or(into: ByteBuffer, operand: Operand, count?: number): void {
    combine(into, operand, count, (a, b) => a | b);
  }
}
