/** Whatever is lost on the way, `readLine` gives only lines that were sent, in order. If nothing is, it gives them all. */
import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { critical, delay, spawn, spend, TIMEOUT } from "xs-rtos";
import { SerialPort } from "xs-rtos/serial";
import { simulate } from "xs-rtos/simulator";
import { runs } from "./runs.js";

/** A byte takes 1 ms. */
const OPTIONS = { baud: 11_000, parity: "even" };

const line = fc.record({
  length: fc.oneof(fc.nat(12), fc.nat(40), fc.nat(200)),
  ending: fc.constantFrom("\n", "\r\n"),
  harm: fc.constantFrom("none", "none", "none", "none", "none", "none", "not UTF-8", "parity"),
  splitAt: fc.nat(20),
  pause: fc.constantFrom(0, 0, 0, 6, 60),
});
const act = fc.tuple(
  fc.constantFrom("read", "read", "read", "read", "read", "nap", "nap", "hog", "reset"),
  fc.nat(250),
);

/** No part of one line, and no join of parts, is another. */
const textOf = ({ length }, index) => `<${index}é${`${index}.`.repeat(length).slice(0, length)}${length}>`;

function send(devices, lines) {
  const peer = devices.serial(1);
  let time = 5;
  lines.forEach((each, index) => {
    const bytes = [...Buffer.from(textOf(each, index) + each.ending)];
    const [head, tail] = [bytes.slice(0, each.splitAt % bytes.length), bytes.slice(each.splitAt % bytes.length)];
    devices.at(time, () => peer.send(head));
    devices.at((time += head.length + each.pause), () => {
      if (each.harm === "not UTF-8") peer.send([0xf8]);
      if (each.harm === "parity") peer.sendNoise([tail.shift() ^ 1]);
      peer.send(tail);
    });
    time += tail.length + 1;
  });
}

async function receive(lines, bufferSize, acts) {
  const got = [];
  function* read(port, timeout) {
    try {
      const text = yield* port.readLine(timeout);
      return text !== TIMEOUT && got.push(text);
    } catch (error) {
      if (!/no line end/.test(error.message)) throw error;
      return true;
    }
  }
  const main = () =>
    spawn({ name: "reader" }, function* () {
      const port = new SerialPort({ ...globalThis.device.Serial.default, ...OPTIONS, bufferSize });
      for (const [what, ms] of acts) {
        if (what === "read") yield* read(port, ms);
        else if (what === "nap") yield* delay(ms);
        else if (what === "hog") critical(() => spend(ms));
        else port.reset();
      }
      while (yield* read(port, 10_000));
    });
  const simulation = simulate(main, { devices: (devices) => send(devices, lines) });
  await simulation.runUntil(() => simulation.task("reader").state === "deleted");
  return got;
}

const lines = fc.array(line, { minLength: 10, maxLength: 40 });
const size = fc.integer({ min: 8, max: 150 });

test("through overflows, noise and resets, only lines that were sent come, in order", async () => {
  const holds = fc.asyncProperty(lines, size, fc.array(act, { maxLength: 40 }), async (sent, bufferSize, acts) => {
    const got = await receive(sent, bufferSize, acts);
    const unharmed = sent.map((each, index) => each.harm === "none" && textOf(each, index));
    expect(got).toEqual(unharmed.filter((text) => got.includes(text)));
  });
  await fc.assert(holds, runs(400, 1));
});

test("a reader that keeps up gets every good line that fits", async () => {
  const holds = fc.asyncProperty(lines, size, async (all, bufferSize) => {
    const sent = all.filter(({ harm }) => harm !== "parity");
    const fits = (each, index) => Buffer.byteLength(textOf(each, index) + each.ending) <= bufferSize;
    const good = sent.flatMap((each, index) => (each.harm === "none" && fits(each, index) ? textOf(each, index) : []));
    expect(await receive(sent, bufferSize, [])).toEqual(good);
  });
  await fc.assert(holds, runs(100, 2));
});
