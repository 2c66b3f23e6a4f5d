/** SerialPort and UTF-8 on XS, which must agree with Node's own `Buffer`. */
import { beforeAll, expect, test } from "@jest/globals";
import { cli } from "../support/commands.js";
import { describeOn } from "../support/each-board.js";
import { folderWith } from "../support/folders.js";

const BYTES = [
  [0x61, 0, 0x62],
  [0xc3, 0xa9, 0, 0xf0, 0x9f, 0x98, 0x80],
  [0xc0, 0x80, 0xc1, 0x81, 0xe0, 0x80, 0x8a],
  [0xed, 0xa0, 0xbd, 0xed, 0xb8, 0x80],
  [0xf4, 0x90, 0x80, 0x80, 0xff, 0x80, 0x80, 0x80],
  [0xfe, 0x37, 0xe2, 0x82],
  [...Buffer.from(`${"x".repeat(100)}\0${"y".repeat(100)}°`)],
];
/** As code units, which the firmware joins one at a time. */
const TEXTS = ["a\0b", "é\0😀한", "\ude00x\ud83d"].map((text) => text.split("").map((unit) => unit.charCodeAt(0)));

const project = folderWith({
  "main.js": `import { log, now, spawn } from "xs-rtos";
    import { SerialPort } from "xs-rtos/serial";
    const report = (name, value) => log(JSON.stringify([name, value]));
    const codesOf = (text) => Array.from(text, (character) => character.codePointAt(0));
    export default function main() {
      spawn({}, function* () {
        const decoder = new TextDecoder();
        report("decoded", ${JSON.stringify(BYTES)}.map((bytes) => codesOf(decoder.decode(Uint8Array.from(bytes)))));
        const port = new SerialPort({ ...device.Serial.default, port: 0, baud: 115200, parity: "even", bufferSize: 4096 });
        const echoes = [];
        for (const units of ${JSON.stringify(TEXTS)}) {
          yield* port.write(units.reduce((text, unit) => text + String.fromCharCode(unit), "") + "\\n");
          echoes.push(codesOf(yield* port.readLine()));
        }
        report("echoes", echoes);
        yield* port.write(new Uint8Array(200).fill(1));
        yield* port.drain();
        const drainedAt = now();
        report("lateness", drainedAt - Number(yield* port.readLine()));
        let whole = 0;
        for (let line; (line = yield* port.readLine()) !== "end";) whole += line === "7".repeat(126);
        report("burst", [whole, port.dropped]);
        port.close();
      });
    }`,
  "world.js": `export default function (devices) {
      const peer = devices.serial(0);
      let ones = 0;
      peer.onByte = (byte) => {
        if (byte !== 1) return peer.send([byte]);
        if (++ones === 200) peer.send(devices.now + "\\n" + ("7".repeat(126) + "\\r\\n").repeat(40) + "end\\n");
      };
    }`,
});

const codesOf = (text) => Array.from(text, (character) => character.codePointAt(0));

for (const host of ["node", "lx106"] as const) {
  describeOn(host, "a serial port", () => {
    let results;
    beforeAll(async () => {
      const flags = ["--devices", "world.js", "--target", "esp8266", "--on", host];
      const { stdout } = await cli(project, ["run", "main.js", ...flags]);
      results = Object.fromEntries(stdout.match(/^\[".*/gm).map((line) => JSON.parse(line)));
    });

    test("any bytes give the text that Node makes of them", () => {
      expect(results.decoded).toEqual(BYTES.map((bytes) => codesOf(`${Buffer.from(bytes)}`)));
    });

    test("any text goes out as UTF-8, and comes back", () => {
      expect(results.echoes).toEqual(TEXTS.map((units) => codesOf(`${Buffer.from(String.fromCharCode(...units))}`)));
    });

    test("drain() returns after the last bit, and before a Modbus peer may answer", () => {
      expect(results.lateness).toBeGreaterThanOrEqual(0);
      expect(results.lateness).toBeLessThan(1.75);
    });

    test("5 KB of lines at 115,200 baud all come through a large buffer", () => {
      expect(results.burst).toEqual([40, 0]);
    });
  });
}
