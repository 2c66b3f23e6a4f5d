import { expect, test } from "@jest/globals";
import Serial from "embedded:io/serial";
import { now } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";

/** A byte takes 1 ms. */
const OPTIONS = { port: 1, receive: 16, transmit: 17, baud: 10_000 };
const text = (buffer) => Buffer.from(buffer).toString();

function setUp(options = {}) {
  const simulation = simulate(() => {}, { pointCost: 0 });
  return { simulation, peer: simulation.devices.serial(1), serial: new Serial({ ...OPTIONS, ...options }) };
}

function setUpReader() {
  const chunks = [];
  return {
    chunks,
    ...setUp({
      onReadable(count) {
        chunks.push([now(), count, text(this.read())]);
      },
    }),
  };
}

test("onReadable comes once the line has been idle for four bytes", async () => {
  const { simulation, peer, chunks } = setUpReader();
  peer.send("hello");
  await simulation.runFor(100);
  expect(chunks).toEqual([[9, 5, "hello"]]);
});

test("a long message comes in pieces, and none of it is lost", async () => {
  const { simulation, peer, chunks } = setUpReader();
  peer.send("x".repeat(200));
  await simulation.runFor(300);
  expect(chunks.map(([time, count]) => [time, count])).toEqual([
    [96, 96],
    [192, 96],
    [204, 8],
  ]);
  expect(peer.lost).toBe(0);
});

test("bytes scripted before main arrive at the rate that main chooses", async () => {
  const times = [];
  const main = () => new Serial({ ...OPTIONS, onReadable: () => times.push(now()) });
  await simulate(main, { devices: (devices) => devices.serial(1).send("ab") }).runFor(20);
  expect(times).toEqual([6]);
});

test("a stall splits a message", async () => {
  const { simulation, peer, chunks } = setUpReader();
  peer.send("hello");
  simulation.devices.at(2.5, () => peer.stall(47.5));
  await simulation.runFor(100);
  expect(chunks).toEqual([
    [6, 2, "he"],
    [57, 3, "llo"],
  ]);
});

test("what a full FIFO or a disconnected cable loses is counted", async () => {
  const { simulation, peer, serial } = setUp();
  peer.send("x".repeat(130));
  await simulation.runFor(200);
  expect([serial.read().byteLength, peer.lost]).toEqual([128, 2]);
  peer.disconnect();
  peer.send("abc");
  serial.write(Uint8Array.of(1, 2, 3));
  await simulation.runFor(2);
  peer.connect();
  await simulation.runFor(5);
  expect([text(serial.read()), peer.received, peer.lost]).toEqual(["c", [3], 6]);
});

test("each form of read takes no more than has arrived", async () => {
  const { simulation, peer, serial } = setUp();
  expect(serial.read()).toBeUndefined();
  peer.send([1, 2, 3, 4, 5]);
  await simulation.runFor(5);
  const into = new Uint8Array(2);
  expect([serial.read(into), ...into]).toEqual([2, 1, 2]);
  expect(() => serial.read(0)).toThrow("invalid");
  serial.format = "number";
  expect(serial.read()).toBe(3);
  serial.format = "buffer";
  expect([...new Uint8Array(serial.read(10))]).toEqual([4, 5]);
});

test("a write that does not fit sends nothing, and onWritable tells when there is room", async () => {
  const calls = [];
  const { simulation, peer, serial } = setUp({ onWritable: (space) => calls.push([now(), space]) });
  await simulation.runFor(0);
  serial.write(new Uint8Array(100).fill(65));
  expect(() => serial.write(new Uint8Array(29))).toThrow("output full");
  await simulation.runFor(200);
  expect(calls).toEqual([
    [0, 128],
    [91, 119],
  ]);
  expect(peer.text).toBe("A".repeat(100));
});

test("a peer can answer", async () => {
  const { simulation, peer, serial, chunks } = setUpReader();
  peer.onByte = () => peer.text.endsWith("AT\r") && peer.send("OK");
  serial.write(Buffer.from("AT\r"));
  await simulation.runFor(20);
  expect(chunks).toEqual([[9, 2, "OK"]]);
});

test("a port has one user at a time, and bad options are refused", () => {
  const { serial } = setUp();
  expect(() => new Serial({ port: 1, baud: 9600, transmit: 4 })).toThrow("port in use");
  expect(() => new Serial({ ...OPTIONS, port: 2 })).toThrow("in use");
  serial.close();
  expect(() => new Serial({ ...OPTIONS, baud: 0 })).toThrow("invalid baud");
  expect(() => new Serial({ ...OPTIONS, format: "string" })).toThrow("invalid format");
  expect(new Serial(OPTIONS).format).toBe("buffer");
});
