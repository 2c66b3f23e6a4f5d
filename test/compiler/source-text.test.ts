import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { readSourceText } from "../../hosts/compiler/source-text.js";
import { folderWith } from "../support/folders.js";

const TEXT = '// sensor\r\nlog("21 °C");\r\n';
const read = (bytes: Uint8Array) => readSourceText(join(folderWith({ "main.ts": bytes }), "main.ts"));

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE", Buffer.from(TEXT, "utf16le")],
  ["UTF-16LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-16BE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("reads %s", (_name, bytes) => expect(read(bytes)).toBe(TEXT));

test.each([
  ["a code page, with its line", Buffer.from(TEXT, "latin1"), "main.ts:2: this is not valid UTF-8. Save"],
  ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), "is not UTF-8 or UTF-16"],
  ["a file past the limit", new Uint8Array((16 << 20) + 1), "larger than the limit of 16 MiB"],
])("refuses %s", (_name, bytes, message) => expect(() => read(bytes)).toThrow(message));
