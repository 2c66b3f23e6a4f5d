import { expect, test } from "@jest/globals";
import Digital from "embedded:io/digital";
import SPI from "embedded:io/spi";
import { bytes, emptyBoard } from "./set-up.js";

const BUS = { clock: 14, out: 13, in: 12, hz: 1_000_000, port: 1 };

test("a transfer takes eight clocks a byte, and the chip stays selected until flush(true)", () => {
  const simulation = emptyBoard("esp32");
  const chip = simulation.devices.spi(15);
  const events = [];
  chip.connect({
    transfer: (written, offset) => (events.push(offset), written.map((byte) => byte + 1)),
    deselect: () => events.push("end"),
  });
  const spi = new SPI({ ...BUS, select: 15, active: 0 });
  const buffer = Uint8Array.of(1, 2, 3);
  spi.transfer(buffer.subarray(1));
  spi.flush();
  expect([[...buffer], bytes(spi.read(1)), simulation.now]).toEqual([[1, 3, 4], [1], 0.024]);
  spi.flush(true);
  spi.write(Uint8Array.of(9));
  spi.close();
  expect(events).toEqual([0, 2, "end", 0, "end"]);
  expect(chip.transfers[0]).toEqual({ time: 0.016, written: [2, 3], read: [3, 4] });
});

test("firmware that drives its own select pins reaches one chip at a time", () => {
  const { devices } = emptyBoard();
  const first = devices.spi(4).connectRegisters({ 0x50: [0x58], 0x51: [1, 2] });
  const second = devices.spi(5).connectRegisters({ 1: [7] }, { readBit: 0 });
  const spi = new SPI(BUS);
  const selects = { 4: undefined, 5: undefined };
  for (const pin of [4, 5]) selects[pin] = new Digital({ pin, mode: Digital.Output, initialValue: 1 });
  function talk(pin, written, length) {
    selects[pin].write(0);
    spi.write(Uint8Array.from(written));
    const answer = Array.from({ length }, () => bytes(spi.read(1))[0]);
    selects[pin].write(1);
    return answer;
  }
  expect([talk(4, [0xd0], 3), talk(5, [0x01], 1)]).toEqual([[0x58, 1, 2], [7]]);
  talk(4, [0x51, 8, 9], 0);
  talk(5, [0x81, 6], 0);
  expect([first[0x51], second[1], devices.notes]).toEqual([[8, 9], [6], []]);
  selects[4].write(0);
  talk(5, [0], 0);
  expect(devices.notes.join()).toContain("Two chips were selected at once");
});

test("a chip without a select pin hears everything, and with no chip the bus reads 0xff", () => {
  const { devices } = emptyBoard();
  const spi = new SPI({ ...BUS, select: 15 });
  expect([bytes(spi.read(2)), devices.notes.join()]).toEqual([[255, 255], expect.stringContaining("No chip")]);
  devices.spi().connect({ transfer: () => [5] });
  expect(bytes(spi.read(2))).toEqual([5, 255]);
  spi.transform = true;
  spi.write(Uint8Array.of(1, 2, 3, 4));
  expect(devices.spi().transfers.at(-1).written).toEqual([2, 1, 4, 3]);
});

test.each([
  ["esp32", 0, [0, 1]],
  ["esp8266", 0, [0, 1]],
  ["esp32", 1, [0, 1, 0]],
  ["none", 0, [1, 0, 1]],
])("on %s, a select pin that is active at %d goes through %j for its first transfer", (target, active, levels) => {
  const { devices } = emptyBoard(target);
  const spi = new SPI({ ...BUS, select: 15, active });
  spi.flush(true);
  spi.read(1);
  spi.flush(true);
  expect(devices.pin(15).changes.map(({ level }) => level)).toEqual(levels);
});

test.each([
  [undefined, 1, true],
  [3, 3, true],
  [[0, 3], undefined, true],
  [[0, 3], 1, false],
  [1, undefined, false],
])("a chip of mode %j and an SPI of mode %j agree: %j", async (chipMode, mode, agree) => {
  const simulation = emptyBoard();
  simulation.devices.spi(15).connectRegisters({ 0: [7] }, { mode: chipMode });
  const buffer = Uint8Array.of(0x80, 0);
  new SPI({ ...BUS, select: 15, mode }).transfer(buffer);
  expect([buffer[1], await simulation.runFor(1).catch(String)]).toEqual(
    agree ? [7, undefined] : [0xff, expect.stringMatching(`spi\\(15\\) speaks mode .*, not ${mode ?? 0}`)],
  );
  for (const bad of [4, [], "0"]) expect(() => simulation.devices.spi(15).connect({}, { mode: bad })).toThrow("mode");
});

test("an ESP8266 skips a transfer that is not aligned, and it is noted", () => {
  const { devices } = emptyBoard("esp8266");
  new SPI(BUS).transfer(new Uint8Array(4).subarray(1));
  expect([devices.spi().transfers, devices.notes.join()]).toEqual([[], expect.stringContaining("multiple of 4")]);
});

test.each([
  [{ clock: 14, hz: 1 }, "in or out required"],
  [{ ...BUS, hz: 80e6 }, "invalid hz"],
  [{ ...BUS, mode: 4 }, "invalid mode"],
  [{ ...BUS, select: 15, active: 2 }, "invalid active"],
])("%j is refused with %j, and leaves the pins free", (options, words) => {
  emptyBoard();
  expect(() => new SPI(options)).toThrow(words);
  expect(() => new SPI(BUS).read(0)).toThrow("unsupported byteLength");
});
