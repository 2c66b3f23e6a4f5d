/** What runners.suite.js imports. */
const firmware = (imports, line) => `${imports} import { log } from "xs-rtos";\nexport default () => { ${line} };`;
const COUNTER = "let calls = 0; export const next = () => ++calls;";

export const SUITES_FILES = {
  "sensor.js": 'export const next = () => "real";',
  "fake-sensor.js": COUNTER,
  "fake-radio.js": COUNTER,
  "counter.js": COUNTER,
  "node_modules/radio/index.js": 'exports.next = () => "real";',
  "node_modules/siren/index.js": 'exports.sound = () => "real";',
  "mocked.js": firmware(
    'import * as sensor from "./sensor.js"; import * as radio from "radio"; import { sound } from "siren"; import { next } from "./counter.js";',
    "log(sensor.next(), radio.next(), sound(), next());",
  ),
  "node_modules/gauge/index.js": "var made = 0; exports.Gauge = class { id = ++made; read() { return 0; } };",
  "spied.js": firmware('import { Gauge } from "gauge";', "const gauge = new Gauge(); log(gauge.read(), gauge.id);"),
  "node_modules/tool/package.json": { main: "main.js", browser: "browser.js" },
  "node_modules/tool/main.js": 'exports.entry = "main";',
  "node_modules/tool/browser.js": 'exports.entry = "browser";',
  "helper.js": 'export { entry as hostEntry } from "tool"; export const count = Buffer.from("a").length;',
  "total.js": "export let sum = 0; export const bump = () => sum++;",
  "barrel.js": 'export { bump, sum as total } from "./total.js";',
  "misuses.js": firmware("", 'log(Buffer.from("ran").toString());'),
  "needs-node.js": firmware('import { EOL } from "node:os";', 'log(EOL && "ran");'),
  "node_modules/torn/index.js": "export const = 1;",
  "torn.js": firmware('import "torn";', ""),
  "node_modules/both/package.json": { type: "module", sideEffects: false },
  "node_modules/both/index.js": 'export const pure = () => "ran"; export { lineEnd } from "./host.js";',
  "node_modules/both/host.js": 'import { EOL } from "node:os"; export const lineEnd = () => EOL;',
  "spares-node.js": firmware('import { pure } from "both";', "log(pure());"),
  "node_modules/disk/index.js": 'exports.has = (file) => require("node:fs").existsSync(`${__dirname}/${file}`);',
  "uses-disk.js": firmware('import { has } from "disk";', 'log(has("index.js") && "ran");'),
  "node_modules/packer/index.js": "exports.kind = typeof Buffer;",
  "node_modules/packer/pack.js": "module.exports = (text) => Buffer.from(text).length;",
  "node_modules/poller/index.js": "exports.poll = function (isDone) { while (!isDone()); };",
  "polls.js": firmware('import { poll } from "poller";', "poll(() => false);"),
  "retry.cjs": "exports.retry = function (isDone) { while (!isDone()); };",
  "retries.js": firmware('import old from "./retry.cjs";', "old.retry(() => false);"),
  "lacks.js": firmware(
    'import { kind } from "packer"; import pack from "packer/pack.js";',
    'log(kind); log(pack("ab"));',
  ),
};
