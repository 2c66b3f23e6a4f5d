/** How a connection ends, as the SDK's driver for lwIP shows it. */
import { describe, expect, test } from "@jest/globals";
import TCP from "embedded:io/socket/tcp";
import { bytes, CUTS, joined, textOf } from "./world.js";

const SERVER = { address: "10.0.0.1", port: 7 };

/** A socket that has connected, and has `sent` unread. */
async function connected(sent: string, target?: string) {
  const events: string[] = [];
  let server, socket;
  const world = joined(
    (network) => (server = network.tcpServer(SERVER.address, { port: SERVER.port })),
    () => (socket = new TCP({ ...SERVER, onError: () => events.push("error") })),
    target,
  );
  await world.simulation.runFor(50);
  const far = Object.assign(server.connections[0], { heard: "" });
  far.onData = (data) => (far.heard += textOf(data));
  far.send(sent);
  await world.simulation.runFor(50);
  const cut = (kind) => (CUTS[kind](world.network, server), world.simulation.runFor(50));
  return { ...world, socket, far, events, cut };
}

test("`from` takes over unread bytes, says that they and room are there, and closes the old socket", async () => {
  const { simulation, network, socket, far } = await connected("abc");
  const told: unknown[] = [];
  const tell = function (this: any, count) {
    told.push([this.target, count]);
  };
  const next = new TCP({ from: new TCP({ from: socket }), target: "t", onReadable: tell, onWritable: tell });
  await simulation.runFor(1);
  expect(told).toEqual([
    ["t", 3],
    ["t", 5744],
  ]);
  expect([textOf(next.read()), network.openSockets, far.isOpen]).toEqual(["abc", 1, true]);
  expect(() => socket.read()).toThrow("closed");
});

test.each([
  ["close", true],
  ["reset", false],
  ["wifi", false],
])("after a %s with bytes unread there is no callback, write() throws, and moving works: %s", async (kind, moves) => {
  const { socket, events, cut } = await connected("abc");
  await cut(kind);
  expect(events).toEqual([]);
  expect(() => socket.write(bytes("x"))).toThrow("not ready");
  const move = () => textOf(new TCP({ from: socket }).read());
  if (moves) expect(move()).toBe("abc");
  else expect(move).toThrow("invalid from");
});

test("until a loss is delivered, write() gives undefined", async () => {
  const { network, socket } = await connected("");
  expect(socket.write(bytes(""))).toBe(5744);
  network.accessPoint("Home").drop();
  expect(socket.write(bytes(""))).toBeUndefined();
});

test.each<[string, string, (socket: any) => unknown]>([
  ["esp8266", "read()", (socket) => socket.read()],
  ["esp32", "remoteAddress", (socket) => socket.remoteAddress],
])("after a reset, an %s crashes at %s", async (target, use, action) => {
  const { simulation, socket, cut } = await connected("abc", target);
  await cut("reset");
  simulation.at(200, () => void action(socket));
  await expect(simulation.runFor(100)).rejects.toThrow(`TCP's ${use} failed: The connection was reset or lost`);
});

describe("a close just after a write", () => {
  const TEXT = "y".repeat(2000);

  test.each([
    ["esp32", "", 0, [TEXT, "close"]],
    ["esp32", "", 500, [TEXT, "close"]],
    ["esp32", "unread", 0, ["", "reset"]],
    ["esp8266", "", 0, [TEXT, "close"]],
    ["esp8266", "", 500, ["", undefined]],
  ])("on an %s, with %j waiting and an outage of %d ms", async (target, unread, outage, expected) => {
    const { simulation, network, socket, far } = await connected(unread, target);
    network.disconnect();
    simulation.devices.at(100 + outage, () => network.connect());
    socket.write(bytes(TEXT));
    socket.close();
    await simulation.runFor(5000);
    expect([far.heard, far.ending]).toEqual(expected);
  });
});

test("bytes that come after the chip's close are answered with a reset", async () => {
  const { simulation, socket, far } = await connected("");
  far.pause();
  socket.close();
  far.send("late");
  await simulation.runFor(100);
  expect(far.ending).toBe("reset");
});

test.each([
  ["esp32", 8],
  ["esp8266", 5],
])("an %s has %d sockets", async (target, count) => {
  await connected("", target);
  for (let open = 1; open < count; open++) new TCP(SERVER);
  expect(() => new TCP(SERVER)).toThrow("no socket");
});
