import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { bundle } from "../../../hosts/link/bundle.js";
import { withLineDirectives } from "../../../hosts/tools/moddable/line-directives.js";
import { folderWith } from "../../support/folders.js";

/** Where XS's lexer takes the line that holds `text` to be. */
function placeOf(code, text) {
  let file;
  let line = 1;
  for (const each of code.split("\n")) {
    if (each.includes(text)) return `${Buffer.from(file, "latin1").toString()}:${line}`;
    const [, number, path = file] = /^\/\/@line (\d+)(?: "([^"]*)")?$/.exec(each) ?? [];
    line = number ? Number(number) : line + 1;
    file = path;
  }
}

test("each line of a bundle names its own file and line, and no text changes", async () => {
  const folder = folderWith({
    'ü "til".ts': `type Unused = 1;
      export function fail(): never {

        throw new Error("in util");
      }`,
    "main.ts": `import { delay, log, spawn } from "xs-rtos";
      import { fail } from './ü "til".js';
      export default function main() {
        spawn({ priority: 1 }, function* () {
          for (let count = 0; count < 3; count++) yield* delay(1);
          log(\`first
second \${
            // a comment

            Date.now()}
third\`);
          if (Date.now()) fail();
          throw new Error("in main");
        });
      }`,
  });
  const entry = `export { default } from "firmware";`;
  const { firmware } = await bundle({ file: join(folder, "main.ts"), entry, typeCheck: false });
  const code = withLineDirectives(firmware.code, firmware.map);
  expect(placeOf(code, "in util")).toBe(join(folder, "ü _til_.ts:4"));
  expect(placeOf(code, "in main")).toBe(join(folder, "main.ts:13"));
  expect(code).toMatch(/`first\nsecond \$\{[^`]*\}\nthird`/);
  expect(code.replace(/^(;;|\/\/@line .*)\n/gm, "")).toBe(firmware.code);
});
