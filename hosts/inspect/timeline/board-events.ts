// Reads the records that ports/emulated/offstage.c writes.
import type { TapEvent } from "../../../ports/common/tap.js";
import { decodeText } from "../../run/emulator/frames.js";

const TAG_INTEGER = 1;
const TAG_NUMBER = 2;
const TAG_STRING = 3;

export function decodeEvent(bytes: Buffer): { time: number; event: TapEvent } {
  const values: unknown[] = [];
  for (let offset = 8; offset < bytes.length;) {
    const tag = bytes[offset++];
    if (tag === TAG_INTEGER) {
      values.push(bytes.readInt32LE(offset));
      offset += 4;
    } else if (tag === TAG_NUMBER) {
      values.push(bytes.readDoubleLE(offset));
      offset += 8;
    } else if (tag === TAG_STRING) {
      const end = bytes.indexOf(0, offset);
      values.push(decodeText(bytes.subarray(offset, end)));
      offset = end + 1;
    } else {
      values.push(undefined);
    }
  }
  return { time: (bytes.readUInt32LE(0) + bytes.readUInt32LE(4) * 2 ** 32) / 1000, event: values as TapEvent };
}
