import { describe, expect, test } from "@jest/globals";
import DigitalBank from "embedded:io/digitalbank";
import PulseCount from "embedded:io/pulsecount";
import PulseWidth from "embedded:io/pulsewidth";
import PWM from "embedded:io/pwm";
import { explore } from "xs-rtos/simulator";
import { emptyBoard } from "./set-up.js";

describe("DigitalBank", () => {
  test("writes and reads its pins as bits, in any bank", () => {
    const { devices } = emptyBoard();
    const outputs = new DigitalBank({ pins: 0b1110, mode: DigitalBank.Output, initialValue: 0b0100 });
    const levels = () => [0, 1, 2, 3].map((pin) => devices.pin(pin).level);
    expect(levels()).toEqual([undefined, 0, 1, 0]);
    outputs.write(0b1011);
    expect(levels()).toEqual([undefined, 1, 0, 1]);
    devices.pin(33).set(0);
    expect(new DigitalBank({ bank: 1, pins: 0x80000003, mode: DigitalBank.InputPullUp }).read()).toBe(0x80000001);
  });

  test("merges the edges that it asked for into one call", async () => {
    const simulation = emptyBoard();
    const calls = [];
    const onReadable = (bits) => calls.push(bits);
    new DigitalBank({ pins: 0b111, mode: DigitalBank.InputPullDown, rises: 0b011, falls: 0b100, onReadable });
    for (const level of [1, 0]) {
      for (const pin of [0, 1, 2]) simulation.devices.pin(pin).set(level);
      await simulation.runFor(1);
    }
    expect(calls).toEqual([0b011, 0b100]);
  });
});

describe("PWM", () => {
  test("the script sees each duty cycle, and the pin's level at the extremes", async () => {
    const simulation = emptyBoard();
    const [load, pin] = [simulation.devices.pwm(4), simulation.devices.pin(4)];
    const pwm = new PWM({ pin: 4, hz: 50, resolution: 12 });
    expect([load.hz, load.duty, pin.level]).toEqual([50, 0, 0]);
    await simulation.runFor(5);
    pwm.write(1024);
    pwm.write(4095);
    expect(pin.level).toBe(1);
    pwm.close();
    expect(load.changes.slice(1)).toEqual([
      { time: 5, hz: 50, duty: 0.25 },
      { time: 5, hz: 50, duty: 1 },
      { time: 5, hz: 0, duty: 0 },
    ]);
  });

  test("`from` changes the frequency without a gap, and a refused one leaves the first open", () => {
    const load = emptyBoard("esp32").devices.pwm(4);
    const first = new PWM({ pin: 4 });
    expect(() => new PWM({ from: first, hz: 1e6 })).toThrow("with 10 bits, PWM runs at 17 to 78125 Hz");
    first.write(512);
    const second = new PWM({ from: first, hz: 440 });
    expect(() => first.write(0)).toThrow(SyntaxError);
    first.close();
    expect(load.changes.slice(1)).toMatchObject([
      { hz: 1024, duty: 0.5 },
      { hz: 440, duty: 0.5 },
    ]);
    expect(() => new PWM({ pin: 4 })).toThrow("in use");
    expect(second.hz).toBe(440);
  });
});

describe("PulseCount", () => {
  test("counts an encoder's steps either way, from what was written", async () => {
    const simulation = emptyBoard("esp32");
    const counts = [];
    const counter = new PulseCount({ signal: 4, control: 5, onReadable: () => counts.push(counter.read()) });
    counter.write(100);
    const knob = simulation.devices.encoder(4, 5);
    knob.turn(5);
    knob.turn(-2, { hz: 10 });
    await simulation.runFor(50);
    expect(counts).toEqual([101, 102, 103, 104, 105, 104]);
    await simulation.runFor(100);
    expect(counts.at(-1)).toBe(103);
  });

  test.each([
    ["none", 7],
    ["esp32", 0],
  ])("with one pin and the target %s, seven pulses count %i, and it is noted", async (target, count) => {
    const simulation = emptyBoard(target);
    const counter = new PulseCount({ signal: 4 });
    simulation.devices.pin(4).pulse(1, { count: 7 });
    await simulation.runFor(20);
    expect(counter.read()).toBe(count);
    expect(simulation.devices.notes.join()).toContain("without a control pin");
  });

  test("counts that overflow the hardware are lost, and it is noted", async () => {
    const simulation = emptyBoard();
    const counter = new PulseCount({ signal: 4, control: 5 });
    simulation.devices.encoder(4, 5).turn(32_770, { hz: 100_000 });
    await simulation.runFor(400);
    expect([counter.read(), simulation.devices.notes.join()]).toEqual([3, expect.stringContaining("lost 32767")]);
  });
});

describe("PulseWidth", () => {
  function measure(edges) {
    const widths = [];
    const meter = new PulseWidth({ pin: 4, edges, onReadable: () => widths.push(meter.read()) });
    return { widths, meter };
  }

  test.each([
    ["RisingToFalling", [1500, 1500, 1500]],
    ["FallingToRising", [18_500, 18_500]],
    ["RisingToRising", [20_000, 20_000]],
    ["FallingToFalling", [20_000, 20_000]],
  ])("%s gives each width once, in µs", async (edges, expected) => {
    const simulation = emptyBoard();
    const { widths, meter } = measure(PulseWidth[edges]);
    simulation.devices.pin(4).pulse(1.5, { count: 3, period: 20 });
    await simulation.runFor(100);
    expect([widths, meter.read()]).toEqual([expected, undefined]);
  });

  test("the race finder delays its callback, but does not change a width", async () => {
    await explore(
      async () => {
        const simulation = emptyBoard();
        const { widths } = measure(PulseWidth.FallingToRising);
        simulation.devices.at(1, () => simulation.devices.pin(4).pulse(0.58, { level: 0 }));
        await simulation.runFor(100);
        expect(widths).toEqual([580]);
      },
      { runs: 10 },
    );
  });
});

test("endless pulses stop when the pin is set", async () => {
  const simulation = emptyBoard();
  const pin = simulation.devices.pin(4);
  pin.pulse(1, { count: Infinity });
  await simulation.runFor(9.5);
  pin.set(0);
  await simulation.runFor(10);
  expect(pin.changes).toHaveLength(10);
  expect(() => pin.pulse(2, { period: 1 })).toThrow("period must be");
});
