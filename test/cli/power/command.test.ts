import { expect, test } from "@jest/globals";
import { xsRtos } from "../../support/commands.js";

const file = "test/support/power/firmware/counter.ts";

test("run boots a firmware again after each deep sleep, and estimates a battery's life", () => {
  const flags = ["--for", "2500", "--target", "esp32/esp32c3", "--battery", "1000", "--current", "active=10"];
  const { status, stdout, stderr } = xsRtos("run", file, ...flags);
  expect({ status, stdout }).toEqual({ status: 0, stdout: "power-on 1 1 0\ntimer 2 1 0\ntimer 3 1 0\n" });
  expect(stderr).toMatch(/^deep sleep +2\.470 s/m);
  expect(stderr).toMatch(/^booting +3 boots/m);
  expect(stderr).toMatch(/^light sleep is off +0\.030 s/m);
  expect(stderr).toMatch(/^the board +0\.0139 +88\.3%$[^]*^The board's 20 mA is assumed .* --current board=MA\.$/m);
  expect(stderr).toMatch(/^Estimate: the mean current is 22\.7 mA, so 1000 mAh last about 1\.84 days\.$/m);
});

test.each([
  [["--battery", "1000"], /needs the chip's currents\. Add --target/],
  [["--current", "sleep=1"], /NAME is one of active, idle/],
])("%j is refused with the remedy", (flags, message) => {
  expect(xsRtos("run", file, ...flags)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
