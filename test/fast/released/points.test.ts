/** A version 1 token counts points, so a call on a device has one after it exactly if it had in that release. */
import { join } from "node:path";
import { expect, test } from "@jest/globals";
import { Compiler } from "../../../hosts/compile/compiler.js";
import { folderWith } from "../../support/folders.js";

const WITH_A_POINT = ["analog.close();", "i2c.writeRead(bytes, 1);", "i2c.close();", "smbus.close();", "bus.read(1);"];
const WITHOUT = ["analog.read();", "i2c.read(1);", "smbus.readUint8(1);", "led.close();"];

test("calls that had no type keep their points", () => {
  const text = `import Analog from "embedded:io/analog";
    import Digital from "embedded:io/digital";
    import I2C from "embedded:io/i2c";
    import SMBus from "embedded:io/smbus";
    import type { Op } from "xs-rtos";
    const bus = new device.I2C.default.io({ ...device.I2C.default, hz: 1, address: 1 });
    export function* use(analog: Analog, i2c: I2C, smbus: SMBus, led: Digital, bytes: Uint8Array): Op<void> {
      ${[...WITH_A_POINT, ...WITHOUT].join("\n")}
    }`;
  const { code } = new Compiler().compile(join(folderWith({ "main.ts": text }), "main.ts"), text);
  expect([...code.matchAll(/(\S.*)\n\s*if \(\$due\)/g)].map(([, call]) => call)).toEqual(WITH_A_POINT);
});
