import { describe, expect, test } from "@jest/globals";
import Analog from "embedded:io/analog";
import Digital from "embedded:io/digital";
import { Interrupt, now, spawn, spend } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

const BOTH = Digital.Rising | Digital.Falling;
const emptyBoard = () => simulate(() => {}, { pointCost: 0 });

describe("Digital", () => {
  test("an input follows its pull, then the script, and its pull again once disconnected", () => {
    const pin = emptyBoard().devices.pin(4);
    const input = new Digital({ pin: 4, mode: Digital.InputPullUp });
    const levels = [input.read()];
    pin.set(0);
    levels.push(input.read());
    pin.disconnect();
    expect([...levels, input.read()]).toEqual([1, 0, 1]);
  });

  test("a script given to simulate() is in place before main", () => {
    let level;
    simulate(() => (level = new Digital({ pin: 4, mode: Digital.Input }).read()), { devices: (d) => d.pin(4).set(1) });
    expect(level).toBe(1);
  });

  test("an output starts at its initial value, and its changes are recorded with their times", async () => {
    const simulation = emptyBoard();
    const led = new Digital({ pin: 2, mode: Digital.Output, activeLow: true, initialValue: 0 });
    await simulation.runFor(5);
    led.write(1);
    led.write(1);
    expect(simulation.devices.pin(2).changes).toEqual([
      { time: 0, level: 1 },
      { time: 5, level: 0 },
    ]);
  });

  test("an open drain wins when low and gives way when high", () => {
    const pin = emptyBoard().devices.pin(2);
    const output = new Digital({ pin: 2, mode: Digital.OutputOpenDrain });
    pin.set(1);
    expect(pin.level).toBe(0);
    output.write(1);
    expect(pin.level).toBe(1);
    pin.set(0);
    expect(pin.level).toBe(0);
  });

  test.each([
    [Digital.Rising, false, [2]],
    [Digital.Falling, false, [1]],
    [Digital.Rising, true, [1]],
    [BOTH, false, [1, 2]],
  ])("onReadable for edge %d with activeLow %s comes at %j", async (edge, activeLow, expected) => {
    const simulation = emptyBoard();
    const calls = [];
    const input = new Digital({
      pin: 3,
      mode: Digital.InputPullUp,
      edge,
      activeLow,
      target: "mine",
      onReadable(mask) {
        calls.push([now(), this, mask]);
      },
    });
    simulation.setPin(3, 0, 1);
    simulation.setPin(3, 1, 2);
    await simulation.runFor(5);
    expect(calls).toEqual(expected.map((time) => [time, input, 8]));
    expect(input.target).toBe("mine");
  });

  test("edges during a plain function merge into one onReadable, while an interrupt gets each", async () => {
    const readables = [];
    const edges = [];
    const simulation = simulate(() => {
      new Digital({
        pin: 3,
        mode: Digital.InputPullUp,
        edge: BOTH,
        onReadable() {
          readables.push(this.read());
        },
      });
      new Interrupt({ pin: 4, pull: "up" }, (level, time) => edges.push([time, level]));
      spawn({ name: "busy", priority: 1 }, function* () {
        spend(20);
      });
    });
    const { devices } = simulation;
    devices.at(1, () => [3, 4].forEach((pin) => devices.pin(pin).set(0, { bounces: 2, bounceTime: 4 })));
    await simulation.runFor(30);
    expect(readables).toEqual([0]);
    expect(edges).toEqual([
      [1, 0],
      [2, 1],
      [3, 0],
      [4, 1],
      [5, 0],
    ]);
  });

  test("setting a pin ends its bouncing", async () => {
    const simulation = emptyBoard();
    const pin = simulation.devices.pin(0);
    pin.set(0, { bounces: 5, bounceTime: 10 });
    await simulation.runFor(1.5);
    pin.set(1);
    await simulation.runFor(20);
    expect(pin.changes.map(({ level }) => level)).toEqual([0, 1]);
  });

  test("a disconnected pin returns to its interrupt's pull", async () => {
    const levels = [];
    const simulation = simulate(() => new Interrupt({ pin: 4, pull: "up" }, (level) => levels.push(level)));
    simulation.devices.pin(4).set(0);
    simulation.devices.pin(4).disconnect();
    await simulation.runFor(1);
    expect(levels).toEqual([0, 1]);
  });

  test("closing drops a callback that is on its way, and refuses further use", async () => {
    const simulation = emptyBoard();
    let calls = 0;
    const input = new Digital({ pin: 3, mode: Digital.InputPullUp, edge: BOTH, onReadable: () => calls++ });
    simulation.devices.pin(3).set(0);
    input.close();
    input.close();
    await simulation.runFor(1);
    expect(calls).toBe(0);
    expect(() => input.read()).toThrow(SyntaxError);
  });

  test("a pin has one owner at a time", () => {
    emptyBoard();
    const input = new Digital({ pin: 3, mode: Digital.Input });
    expect(() => new Digital({ pin: 3, mode: Digital.Output })).toThrow("in use: an open Digital has pin 3");
    expect(() => new Analog({ pin: 3 })).toThrow("in use");
    expect(() => new Interrupt({ pin: 3 }, () => {})).toThrow("pin 3 is in use by an open Digital");
    input.close();
    const interrupt = new Interrupt({ pin: 3 }, () => {});
    expect(() => new Digital({ pin: 3, mode: Digital.Input })).toThrow("in use: an interrupt has pin 3");
    interrupt.close();
    expect(new Digital({ pin: 3, mode: Digital.InputPullUp }).read()).toBe(1);
  });

  test.each([
    [{ mode: 0 }, "invalid pin"],
    [{ pin: 1 }, "invalid mode"],
    [{ pin: 1, mode: 5 }, "invalid mode"],
    [{ pin: 1, mode: 0, onReadable() {} }, "invalid edges"],
    [{ pin: 1, mode: 0, edge: 1, onReadable: 3 }, "not a function"],
    [{ pin: 1, mode: 0, format: "buffer" }, "invalid format"],
  ])("%j is refused with %j, and leaves the pin free", (options, words) => {
    emptyBoard();
    expect(() => new Digital(options)).toThrow(words);
    expect(new Digital({ pin: 1, mode: Digital.InputPullDown }).read()).toBe(0);
  });

  test("an output cannot be read, nor an input written", () => {
    emptyBoard();
    expect(() => new Digital({ pin: 1, mode: Digital.Output }).read()).toThrow("can't read output");
    expect(() => new Digital({ pin: 2, mode: Digital.Input }).write(1)).toThrow("can't write input");
  });
});

describe("Analog", () => {
  test("reads a function of time, rounded and clipped, and takes time to do so", async () => {
    const simulation = emptyBoard();
    simulation.devices.analog(33).set((time) => 100 * time - 0.7, { resolution: 10 });
    const input = new Analog({ pin: 33 });
    expect([input.resolution, input.read(), simulation.now]).toEqual([10, 0, 0.1]);
    await simulation.runUntil(2);
    expect(input.read()).toBe(199);
    await simulation.runUntil(20);
    expect(input.read()).toBe(1023);
  });

  test("disconnected, it reads noise that is the same in every run", () => {
    const noise = () => {
      emptyBoard().devices.analog(33).disconnect();
      const input = new Analog({ pin: 33 });
      return Array.from({ length: 20 }, () => input.read());
    };
    const first = noise();
    expect(new Set(first).size).toBeGreaterThan(15);
    expect(noise()).toEqual(first);
  });
});
