import { describe, expect, test } from "@jest/globals";
import TCP from "embedded:io/socket/tcp";
import fc from "fast-check";
import { now } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { bytes, clients, joined, textOf } from "./world.js";

const ECHO = { address: "10.0.0.1", port: 7 };

/** An echo server, and a socket that records what it is told. */
function echo(options = {}) {
  const events: unknown[] = [];
  const say = (what) => void events.push([Math.round(now()), what]);
  let server, socket;
  const world = joined(
    (network) => {
      server = network.tcpServer(ECHO.address, { port: ECHO.port });
      server.onConnection = (connection) => (connection.onData = (data) => connection.send(data));
    },
    () => {
      socket = new TCP({
        ...ECHO,
        onWritable: () => events.length === 0 && say("connected"),
        onReadable: () => say(textOf(socket.read())),
        onError: () => say("error"),
        ...options,
      });
    },
  );
  const writeAt = (time, text) => world.simulation.at(time, () => socket.write(bytes(text)));
  return { ...world, server, socket, events, writeAt, at: (time, action) => world.simulation.devices.at(time, action) };
}

describe("a socket", () => {
  test("connects in a round trip, and the radio's times add up", async () => {
    const { simulation, network, socket, events, writeAt } = echo();
    expect(() => socket.write(bytes("early"))).toThrow("not ready");
    writeAt(100, "x".repeat(11));
    await simulation.runFor(1000);
    expect(events).toEqual([
      [21, "connected"],
      [121, "x".repeat(11)],
    ]);
    expect(() => socket.write(new Uint8Array(5745))).toThrow("would block");
    // Each way: a SYN, the data and an ACK.
    const onAir = 3 * 0.4 + (11 * 8) / 11_000;
    const { sending, receiving, connected } = network.radio.times;
    expect([sending, receiving, connected]).toEqual([onAir, onAir, 1000 - 2 * onAir].map((ms) => expect.closeTo(ms)));
  });

  test.each([
    ["is stopped", ({ server }) => server.stop(), 21],
    ["is out of reach", ({ server }) => server.disconnect(), 21_000],
    ["is behind a cut line", ({ network }) => network.disconnect(), 21_000],
  ])("fails when its server %s", async (_name, breakIt, time) => {
    const world = echo();
    breakIt(world);
    await world.simulation.runFor(60_000);
    expect(world.events).toEqual([[time, "error"]]);
  });

  test("sends again through an outage, and delivers once", async () => {
    const { simulation, network, events, writeAt, at } = echo();
    at(100, () => network.disconnect());
    writeAt(200, "hello");
    at(2500, () => network.connect());
    await simulation.runFor(60_000);
    expect(events.slice(1)).toEqual([[3221, "hello"]]);
  });

  test("that is half open is silent until it has sent, and minutes have passed", async () => {
    const { simulation, server, events, writeAt, at } = echo();
    at(100, () => server.abandon());
    writeAt(1_000_000, "anyone?");
    await simulation.runFor(2_000_000);
    expect(events.slice(1)).toEqual([[1_511_000, "error"]]);
  });

  test("reports the server's close only after what came before has been read", async () => {
    const { simulation, server, socket, events, at } = echo({ onReadable: undefined });
    at(100, () => server.connections.forEach((each) => (each.send("bye"), each.close())));
    simulation.at(500, () => events.push(textOf(socket.read(3))));
    await simulation.runFor(1000);
    expect(events.slice(1)).toEqual(["bye", [500, "error"]]);
  });

  test("that is left unread holds one window, and fails when Wi-Fi goes", async () => {
    let readable;
    const { simulation, network, server, socket, events, at } = echo({ onReadable: (count) => (readable = count) });
    at(100, () => server.connections[0].send(new Uint8Array(20_000)));
    at(1000, () => network.accessPoint("Home").drop());
    simulation.at(1500, () => socket.read());
    await simulation.runFor(2000);
    expect([readable, events[1]]).toEqual([5744, [1500, "error"]]);
  });

  test("delivers every byte in order, whatever the outages and stalls", async () => {
    const outage = fc.record({ from: fc.nat(3000), ms: fc.nat(4000), kind: fc.nat(3) });
    const property = fc.asyncProperty(fc.array(outage, { maxLength: 4 }), async (outages) => {
      const text = Array.from({ length: 3000 }, (_, index) => index).join();
      let written = 0;
      let echoed = "";
      const { simulation, network, server, socket, at } = echo({
        onWritable: (room) => socket.write(bytes(text.slice(written, (written += room)))),
        onReadable: () => (echoed += textOf(socket.read())),
      });
      for (const { from, ms, kind } of outages) {
        const part = [network, server, network.accessPoint("Home")][kind];
        at(from, () => (part ? part.disconnect() : server.stall(ms)));
        at(from + Math.min(ms, 2900), () => part?.connect());
      }
      await simulation.runFor(120_000);
      expect(echoed).toBe(text);
    });
    await fc.assert(property, { seed: 419, numRuns: 40 });
  });
});

test("sockets need Wi-Fi, and run out", () => {
  const simulation = simulate(() => {});
  expect(() => new TCP(ECHO)).toThrow("connect error");
  expect(simulation.devices.notes).toEqual([expect.stringContaining("without joining Wi-Fi")]);
  const { network } = echo();
  for (let i = 1; i < 16; i++) new TCP(ECHO);
  expect(network.openSockets).toBe(16);
  expect(() => new TCP(ECHO)).toThrow("no socket");
});

test.each([
  ["esp32", 8192],
  ["esp32/esp32c3", 5744],
  ["esp8266", 2920],
])("with ssid=, an %s starts on the network, and can send %d bytes at once", async (target, expected) => {
  let room;
  const simulation = simulate(() => new TCP({ ...ECHO, onWritable: (count) => (room = count) }), {
    target,
    config: { ssid: "Home" },
    devices: ({ network }) => void network.tcpServer(ECHO.address, { port: ECHO.port }),
  });
  await simulation.runFor(100);
  expect(room).toBe(expected);
});

test("a look-up asks every second, and gives up after four", async () => {
  const events: unknown[] = [];
  const { dns } = clients().http;
  const lookUp = (host) => {
    const say = (...what) => events.push([Math.round(now()), ...what]);
    new dns.io(dns).resolve({ host, onResolved: say, onError: say });
  };
  const { simulation, network } = joined(
    (network) => network.dns.disconnect(),
    () => ["a.test", "localhost"].forEach(lookUp),
  );
  simulation.at(3500, () => lookUp("a.test"));
  simulation.devices.at(4200, () => network.dns.connect());
  const address = network.dns.addressOf("a.test");
  await simulation.runFor(10_000);
  expect(events).toEqual([
    [0, "127.0.0.1", "127.0.0.1"],
    [4000, "a.test"],
    [4521, "a.test", address],
  ]);
});

test("a boot's end leaves the server a half-open connection, tells the firmware nothing, and then nothing is kept", async () => {
  const { simulation, network, server, events, at } = echo();
  at(100, () => network.powerOff());
  await simulation.runFor(60_000);
  expect([events.length, network.openSockets, network.radio.state, server.connections.length]).toEqual([
    1,
    0,
    "off",
    1,
  ]);
  await simulation.runFor(7_200_000);
  expect([server.connections.length, simulation.board.nextTime]).toEqual([0, Infinity]);
});

test.each([
  [(network) => network.tcpServer("a.test", {}), /tcpServer\(\): port must be/],
  [(network) => [network.httpServer("a.test"), network.broker("a.test", { port: 80 })], /another kind.*a.test:80/],
  [(network) => network.accessPoint("Home", { joinTime: -1 }), /joinTime must be/],
  [(network) => network.broker("a.test").publish("a/#", "x"), /the topic must be/],
  [(network) => (network.roundTrip = "slow"), /roundTrip must be/],
])("a script's mistake is named (%#)", (script, message) => {
  expect(() => script(simulate(() => {}).devices.network)).toThrow(message);
});
