import { expect, test } from "@jest/globals";
import UDP from "embedded:io/socket/udp";
import { bootCause, deepSleep, log, now } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { bytes, joined, textOf } from "./world.js";

const PEER = "192.168.4.9";
const GROUP = "239.1.2.3";

/** An echoing peer, and a socket on port 4000 that records what it hears. */
async function talk() {
  const heard: string[] = [];
  let socket;
  const { simulation, network } = joined(
    (network) => (network.udpServer(PEER, { port: 7 }).onDatagram = ({ text }) => text.toUpperCase()),
    () =>
      (socket = new UDP({
        port: 4000,
        onReadable(count) {
          while (count--) {
            const packet = this.read();
            heard.push(`${Math.round(now())} ${packet.address}:${packet.port} ${textOf(packet)}`);
          }
        },
      })),
  );
  await simulation.runFor(0);
  const say = (time, text, address = PEER, port = 7) =>
    simulation.at(time, () => socket.write(bytes(text), address, port));
  const at = (time, action) => simulation.devices.at(time, action);
  return { simulation, network, heard, socket, peer: network.udpServer(PEER, { port: 7 }), say, at };
}

test("a datagram is answered in a round trip, and takes the radio's time", async () => {
  const { simulation, network, heard, socket, peer, say } = await talk();
  say(100, "x".repeat(1100));
  await simulation.runFor(1000);
  expect(heard).toEqual([`122 ${PEER}:7 ${"X".repeat(1100)}`]);
  expect(peer.datagrams).toMatchObject([{ address: "192.168.4.2", port: 4000, to: PEER }]);
  expect(network.radio.times).toMatchObject({ sending: expect.closeTo(1.2), receiving: expect.closeTo(1.2) });
  expect([socket.read(), network.openSockets, socket.close(), network.openSockets]).toEqual([
    undefined,
    1,
    undefined,
    0,
  ]);
});

test.each([
  ["its server is stopped", ({ peer }) => peer.stop(), ({ peer }) => peer.start()],
  ["its server is out of reach", ({ peer }) => peer.disconnect(), ({ peer }) => peer.connect()],
  ["the line is cut", ({ network }) => network.disconnect(), ({ network }) => network.connect()],
  ["Wi-Fi fades", (w) => w.network.accessPoint("Home").disconnect(), (w) => w.network.accessPoint("Home").connect()],
])("a datagram is lost, in either direction, while %s", async (_name, begin, end) => {
  const world = await talk();
  begin(world);
  world.say(100, "lost");
  world.at(200, () => world.peer.send("lost too", { port: 4000 }));
  world.at(300, () => end(world));
  world.say(400, "kept");
  await world.simulation.runFor(1000);
  expect(world.heard).toEqual([`421 ${PEER}:7 KEPT`]);
});

test("a stalled server catches up", async () => {
  const { simulation, heard, peer, say } = await talk();
  peer.stall(500);
  say(100, "a");
  say(200, "b");
  await simulation.runFor(1000);
  expect(heard).toEqual([`510 ${PEER}:7 A`, `511 ${PEER}:7 B`]);
});

test("a group is heard by its members, and a broadcast by all", async () => {
  const { simulation, network, heard, socket, peer, say, at } = await talk();
  const other = network.udpServer("192.168.4.10", { port: 7 });
  other.join(GROUP);
  say(0, "group", GROUP);
  say(50, "all", "192.168.4.255");
  for (const time of [100, 200, 300]) at(time, () => peer.send(`at ${time}`, { port: 4000, address: GROUP }));
  simulation.at(150, () => socket.add(GROUP));
  simulation.at(250, () => socket.remove(GROUP));
  await simulation.runFor(1000);
  expect([peer, other].map(({ datagrams }) => datagrams.map(({ text }) => text))).toEqual([["all"], ["group", "all"]]);
  expect([heard, simulation.devices.notes]).toEqual([[`71 ${PEER}:7 ALL`, `210 ${PEER}:7 at 200`], []]);
});

test("the chip hears itself, and what nobody hears is noted", async () => {
  const { simulation, heard, peer, say } = await talk();
  say(10, "me", "127.0.0.1", 4000);
  say(20, "nobody", PEER, 8);
  peer.send(new Uint8Array(1473), { port: 4000 });
  await simulation.runFor(100);
  expect(heard).toEqual(["10 127.0.0.1:4000 me"]);
  expect(simulation.devices.notes).toEqual([
    expect.stringContaining("at most 1472"),
    expect.stringContaining(`No UDP server is at ${PEER}:8`),
  ]);
});

test("a sleep loses the datagram that is on the air, and frees the port and the groups", async () => {
  function main() {
    const socket = new UDP({ port: 4000, onReadable: () => log("heard") });
    if (bootCause() === "timer") return;
    socket.add(GROUP);
    socket.write(bytes("x"), PEER, 7);
    deepSleep({ ms: 1000 });
  }
  const simulation = simulate(main, { config: { ssid: "Home" } });
  const peer = simulation.devices.network.udpServer(PEER, { port: 7 });
  simulation.devices.at(2000, () => [GROUP, undefined].forEach((address) => peer.send("x", { port: 4000, address })));
  await simulation.runFor(3000);
  expect([peer.datagrams, simulation.logs]).toEqual([[], ["heard"]]);
});

test("an ESP32 opens no socket before Wi-Fi has been started, unlike an ESP8266", () => {
  function main() {
    try {
      log(new UDP({}).format);
    } catch (error) {
      log((error as Error).message.split(":")[0]);
    }
  }
  const setups = [{ target: "esp32" }, { target: "esp32", config: { ssid: "Home" } }, { target: "esp8266" }];
  expect(setups.flatMap((setup) => simulate(main, setup).logs)).toEqual(["no network", "buffer", "buffer"]);
});

test.each<[(world: any) => unknown, RegExp]>([
  [() => new UDP({ port: 4000 }), /^bind failed/],
  [() => new UDP({ port: 65536 }), /^invalid port/],
  [() => new UDP({ timeToLive: 0 }), /^invalid timeToLive/],
  [({ socket }) => socket.write(bytes("x"), "a.test", 7), /^invalid IP address/],
  [({ socket }) => socket.add("255.255.255.255"), /^broadcast is not multicast/],
  [({ socket }) => (socket.close(), socket.read()), /closed/],
  [(w) => (w.network.accessPoint("Home").drop(), w.socket.write(bytes("x"), PEER, 7)), /^UDP send failed/],
  [({ network }) => network.udpServer(PEER, {}), /udpServer\(\): port must be/],
  [({ network }) => network.timeServer(PEER, { port: 7 }), /plain UDP server is at/],
  [({ network }) => network.timeServer("a.test", { date: "today" }), /timeServer\(\): date must be/],
  [({ network }) => (network.dns.alias("a", "b"), network.dns.alias("b", "A")), /does not lead to "b"/],
  [({ peer }) => peer.join(PEER), /a multicast address/],
])("a mistake is named (%#)", async (mistake, message) => {
  const world = await talk();
  expect(() => mistake(world)).toThrow(message);
});
