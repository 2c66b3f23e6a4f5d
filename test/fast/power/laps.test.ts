import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { RUNTIME_GLOBAL } from "../../../hosts/compile/preemptible/runtime-global.js";
import { folderWith } from "../../support/folders.js";

const folder = folderWith({ "old.cjs": "exports.sum = 0; for (let i = 1; i < 4; i++) exports.sum += i;" });

test("CommonJS counts its laps in the runtime that jest's ESM mode shares, since it cannot require that one", () => {
  let laps = 0;
  const scope = { exports: {}, [RUNTIME_GLOBAL]: { $lap: () => ++laps } };
  runInNewContext(compileModule(join(folder, "old.cjs"), { typeCheck: false }).code, scope);
  expect([scope.exports, laps]).toEqual([{ sum: 6 }, 4]);
});
