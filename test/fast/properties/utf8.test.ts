/** On stand-ins that let through all that XS's calls do. test/boards/serial.test.ts has the engine itself. */
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { isUtf8 } from "node:buffer";
import { strictTextOf, textOf, utf8Of } from "../../../src/bytes/utf8.js";
import { runs } from "./runs.js";

const EDGES = [0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0xf5, 0xff];

test("any bytes, in any view, give the text that Node makes of them", () => {
  const piece = fc.oneof(
    fc.array(fc.constantFrom(...EDGES), { maxLength: 4 }),
    fc.constantFrom([0xc0, 0x80], [0xe0, 0x80, 0x8a], [0xed, 0xa0, 0x80], [0xf4, 0x90, 0x80, 0x80]),
    fc
      .constantFrom("é", "€", "😀", "\ufeff", "\ufffd", "x".repeat(62), "y".repeat(130))
      .map((s) => [...Buffer.from(s)]),
  );
  const agrees = fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
    const bytes = Buffer.from(pieces.flat());
    const view = new DataView(Uint8Array.of(0xe2, ...bytes, 0x80).buffer, 1, bytes.length);
    expect([textOf(view), strictTextOf(view)]).toEqual([`${bytes}`, isUtf8(bytes) ? `${bytes}` : undefined]);
  });
  fc.assert(agrees, runs(5000, 1));
});

test("any string gives the bytes that Node makes of it", () => {
  const unit = fc.constantFrom(..."\0aé\ud7ff\udc00\udfff\ud83d\udbff".split(""));
  const agrees = fc.property(fc.string({ unit }), (text) => {
    expect([...utf8Of(text)]).toEqual([...Buffer.from(text)]);
  });
  fc.assert(agrees, runs(2000, 2));
});
