import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { readSourceText } from "../../../hosts/project/source-text.js";
import { folderWith } from "../../support/folders.js";

const TEXT = '// sensor\r\nlog("21 °C");\r\n';
const read = (bytes: Uint8Array, name = "main.ts") => readSourceText(join(folderWith({ [name]: bytes }), name));
const latin1 = (text: string) => Buffer.from(text, "latin1");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16LE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE with a mark", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("reads %s", (_name, bytes) => expect(read(bytes)).toBe(TEXT));

test.each([
  ["a code page, with its line", Buffer.from(TEXT, "latin1"), "main.ts:2: this is not valid UTF-8"],
  ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), "is neither UTF-8 nor UTF-16"],
  ["UTF-16LE without a mark", Buffer.from(TEXT, "utf16le"), "is neither UTF-8 nor UTF-16"],
  ["UTF-16BE without a mark", Buffer.from(TEXT, "utf16le").swap16(), "is neither UTF-8 nor UTF-16"],
  ["a character that an editor has already lost", Buffer.from('\n"21 \ufffdC"'), "main.ts:2: this is not valid UTF-8"],
  ["a file past the limit", new Uint8Array((16 << 20) + 1), "larger than the limit of 16 MiB"],
])("refuses %s", (_name, bytes, message) => expect(() => read(bytes)).toThrow(message));

test.each([
  ["a line comment", "let a; // 21 °C, it's µ"],
  ["a block comment", "/** °\r\n * © */ let a = 1 /* ° */ / 2;"],
  ["a comment inside a template", "let a = `${1 /* ° */}`;"],
  ["a comment after slashes and quotes in literals", "let a = [/[\"'`/]/, '/*', `//`]; // °"],
  ["a comment after XS's native syntax", 'class A @ "xs_a" { read() @ "xs_read"; // °\n}'],
  ["a first line with #!", "#!/opt/é/node\n"],
  ["a comment of tsconfig.json", '{ "include": ["src/**/*"] // °\n}', "tsconfig.json"],
])("reads a code page in %s", (_name, text, file = "main.ts") => {
  expect(read(latin1(text), file)).toBe(text.replace(/[°µ©é]/g, "\ufffd"));
});

test("a package may mean the replacement character, if its file is UTF-8", () => {
  const name = "node_modules/decoder/index.js";
  expect(read(Buffer.from('"\ufffd"'), name)).toBe('"\ufffd"');
  expect(() => read(latin1('"°"'), name)).toThrow("index.js:1: this is not valid UTF-8");
});

test.each([
  ["a string", 'let a = "°";'],
  ["a string that looks like a comment", 'let a = "http://a/°";'],
  ["a template", "let a = `${1} /* ° */ ${2}`;"],
  ["a regular expression", "if (1) /[//]°/.test('');"],
  ["a name", "let µs = 1;"],
  ["a space", "let\xa0a;"],
  ["a string of JSON", '{ "unit": "// °" }', "units.json"],
])("refuses a code page in %s, with the line", (_name, line, file = "main.ts") => {
  for (const end of ["\n", "\r\n", "\r"])
    expect(() => read(latin1(`// °${end}${end}${line}`), file)).toThrow(`${file}:3: this is not valid UTF-8`);
});
