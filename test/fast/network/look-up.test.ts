import { describe, expect, test } from "@jest/globals";
import dnsPacket from "dns-packet";
import fc from "fast-check";
import { now } from "xs-rtos";
import { simulate } from "xs-rtos/simulator";
import { decodeReply, encodeQuery } from "../../../src/net/dns-codec.js";
import { lookUp } from "../../../src/net/look-up.js";
import { runs } from "../properties/runs.js";
import { clients, joined } from "./world.js";

const ROUTER = "192.168.4.1";
const FIRST = "198.18.0.1";

/** What the asker hears and when, with the servers that were asked. Nothing may be left open or on its way. */
async function ask(host: string, script: (network: any) => unknown, dns = () => clients().http.dns) {
  const heard: unknown[] = [];
  const lookedUp = (address, reason) => heard.push(Math.round(now()), address ?? reason);
  const { simulation, network } = joined(script, () => lookUp(host, dns(), { lookedUp }));
  await simulation.runFor(20_000);
  expect(network.openSockets).toBe(0);
  return { heard, asked: network.dns.queries.map(({ server }) => server), notes: simulation.devices.notes };
}

const knows = (name) => (network) => network.dns.addressOf(name);
const using =
  (...servers) =>
  () => ({ ...clients().http.dns, servers });
const a = (name, data = "10.0.0.7") => ({ type: "A", name, data });
const cname = (name, data) => ({ type: "CNAME", name, data });
const reply = (name, more, id = 7) =>
  dnsPacket.encode({ type: "response", id, questions: [{ type: "A", name }], ...more });

describe("the server that is asked", () => {
  test.each([
    ["is DHCP's in place of the SDK's", () => clients().http.dns, ROUTER],
    ["is DHCP's with no options", () => undefined, ROUTER],
    ["is DHCP's with no list", () => ({ ...clients().http.dns, servers: undefined }), ROUTER],
    ["is the one chosen", using("9.9.9.9"), "9.9.9.9"],
    ["is the one chosen, though the SDK chose it too", using("1.1.1.1"), "1.1.1.1"],
  ])("%s", async (_name, dns, server) => {
    expect(await ask("a.test", knows("a.test"), dns)).toEqual({ heard: [21, FIRST], asked: [server], notes: [] });
  });

  test.each(["nas", "nas.lan", "nas.home.arpa"])("knows %s only if it is on the LAN", async (name) => {
    expect((await ask(name, knows(name))).heard).toEqual([21, FIRST]);
    expect(await ask(name, knows(name), using("1.1.1.1"))).toMatchObject({
      heard: [21, expect.stringContaining("1.1.1.1 knows no such name")],
      notes: [expect.stringContaining("Only the LAN's name server")],
    });
  });

  test("is the next when one is dead, as outside ones are behind a firewall", async () => {
    const script = (network) => [network.dns.addressOf("a.test"), network.dns.blockOutside()];
    expect((await ask("a.test", script, using("8.8.8.8", ROUTER))).heard).toEqual([1021, FIRST]);
    const { heard } = await ask("a.test", script, using("8.8.8.8"));
    expect(heard).toEqual([4000, expect.stringContaining("8.8.8.8 did not answer")]);
  });

  test("is the next when one fails", async () => {
    const script = (network) => {
      network.dns.addressOf("a.test");
      network.udpServer("10.0.0.53", { port: 53 }).onDatagram = ({ payload }) =>
        dnsPacket.encode({ type: "response", id: dnsPacket.decode(Buffer.from(payload)).id, flags: 5 });
    };
    expect((await ask("a.test", script, using("10.0.0.53", ROUTER))).heard).toEqual([1021, FIRST]);
    expect((await ask("a.test", script, using("10.0.0.53"))).heard).toEqual([4000, expect.stringMatching("error 5")]);
  });
});

test.each([
  ["A.Test.", [21, FIRST], [ROUTER]],
  ["www.test", [21, FIRST], [ROUTER]],
  ["Printer.local", [21, "198.18.0.2"], ["224.0.0.251"]],
  ["localhost", [0, "127.0.0.1"], []],
  ["10.0.0.255", [0, "10.0.0.255"], []],
  ["10.0.0.256", [21, expect.stringContaining("no such name")], [ROUTER]],
  ["gone.local", [4000, expect.stringContaining("mDNS")], Array(4).fill("224.0.0.251")],
  ["a..test", [0, expect.stringContaining("no host can have")], []],
  [`${"x".repeat(64)}.test`, [0, expect.stringContaining("no host can have")], []],
])("%s is looked up", async (host, heard, asked) => {
  const script = ({ dns }) => {
    ["a.test", "printer.local"].forEach((name) => dns.addressOf(name));
    dns.alias("cdn.test", "a.test");
    dns.alias("www.test", "cdn.test");
  };
  expect(await ask(host, script)).toMatchObject({ heard, asked });
});

test("only the server's own reply to this query counts", async () => {
  const script = (network) => {
    const server = network.udpServer(ROUTER, { port: 53 });
    server.onDatagram = (query) => {
      const { id } = dnsPacket.decode(Buffer.from(query.payload));
      const wrong = { answers: [a("a.test", "10.6.6.6")] };
      network.udpServer("192.168.4.66", { port: 53 }).send(reply("a.test", wrong, id), query);
      network.udpServer(ROUTER, { port: 54 }).send(reply("a.test", wrong, id), query);
      const others = [reply("a.test", wrong, id! ^ 1), reply("b.test", wrong, id), query.payload, [], [id! >> 8]];
      for (const bytes of others) server.send(bytes, query);
      return reply("a.test", { answers: [a("a.test")] }, id);
    };
  };
  expect((await ask("a.test", script)).heard).toEqual([expect.any(Number), "10.0.0.7"]);
});

test("a look-up that is closed tells nothing, and asks no more", async () => {
  const heard: unknown[] = [];
  const asker = { lookedUp: (address) => heard.push(address) };
  let query;
  const { simulation, network } = joined(knows("a.test"), () => {
    lookUp("b.test", undefined, asker)!.close();
    query = lookUp("a.test", undefined, asker);
  });
  simulation.at(15, () => query.close());
  await simulation.runFor(10_000);
  expect([heard, network.dns.queries.map(({ name }) => name), network.openSockets]).toEqual([[], ["a.test"], 0]);
});

test("a look-up goes on through an outage of the name servers", async () => {
  const heard: unknown[] = [];
  const lookedUp = (address) => heard.push(Math.round(now()), address);
  const { simulation, network } = joined(
    ({ dns: { addressOf, disconnect } }) => [addressOf("a.test"), disconnect()],
    () => lookUp("a.test", undefined, { lookedUp }),
  );
  simulation.devices.at(1500, network.dns.connect);
  await simulation.runFor(5000);
  expect(heard).toEqual([2021, FIRST]);
});

test("off the network, the reason says to join", async () => {
  const heard: unknown[] = [];
  const lookedUp = (_address, reason) => heard.push(reason);
  await simulate(() => void lookUp("a.test", clients().http.dns, { lookedUp })).runFor(5000);
  expect(heard).toEqual([expect.stringContaining("Join Wi-Fi first")]);
});

test("a resolver of the firmware's own is used, and closed", async () => {
  let closes = 0;
  class Hosts {
    resolve = ({ host, onResolved }) => onResolved(host, { a: "10.0.0.1" }[host as string].trim());
    close = () => closes++;
  }
  const own = () => ({ io: Hosts });
  expect((await ask("a", () => {}, own)).heard).toEqual([0, "10.0.0.1"]);
  expect((await ask("b", () => {}, own)).heard).toEqual([0, expect.stringContaining("threw TypeError")]);
  expect(closes).toBe(2);
});

test("the SDK's resolver asks 1.1.1.1, which does not know the LAN's names", async () => {
  const heard: unknown[] = [];
  const say = (...what) => heard.push(what);
  const hosts = ["a.test", "nas.lan", "nas.local"];
  const { simulation } = joined(
    (network) => hosts.forEach((host) => network.dns.addressOf(host)),
    () =>
      hosts.forEach((host) =>
        new (clients().http.dns.io)(clients().http.dns).resolve({ host, onResolved: say, onError: say }),
      ),
  );
  await simulation.runFor(100);
  expect(heard).toEqual([["a.test", FIRST], ["nas.lan"], ["nas.local", "198.18.0.3"]]);
});

describe("a reply", () => {
  const head = [0, 7, 0x81, 0x80, 0, 1, 0, 2, 0, 0, 0, 0, 1, 0x41, 2, 0x69, 0x6f, 0, 0, 1, 0, 1];
  const record = (name, type, data) => [...name, 0, type, 0, 1, 0, 0, 0, 9, 0, data.length, ...data];
  const compressed = [...head, ...record([0xc0, 12], 5, [1, 0x62, 0xc0, 14]), ...record([0xc0, 34], 1, [10, 0, 0, 7])];

  test.each([
    ["with pointers and capitals", compressed, "10.0.0.7"],
    [
      "with aliases out of order",
      reply("a.io", { answers: [a("c"), cname("b", "C"), cname("a.io", "b")] }),
      "10.0.0.7",
    ],
    ["with another name's address first", reply("a.io", { answers: [a("b", "10.6.6.6"), a("a.io")] }), "10.0.0.7"],
    ["with only another name's address", reply("a.io", { answers: [a("b")] }), 0],
    ["with no answer", reply("a.io", {}), 0],
    ["that was cut short", reply("a.io", { flags: dnsPacket.TRUNCATED_RESPONSE }), 2],
    ["whose aliases run in a circle", reply("a.io", { answers: [cname("a.io", "b"), cname("b", "a.io")] }), undefined],
    ["whose pointer points at itself", [...head.slice(0, 12), 0xc0, 12, 0, 1, 0, 1], undefined],
  ])("%s", (_name, packet, found) => expect(decodeReply(Uint8Array.from(packet), encodeQuery("a.io", 7)!)).toBe(found));

  test("that ends too soon is none", () => {
    const parts = compressed.map((_byte, end) =>
      decodeReply(Uint8Array.from(compressed.slice(0, end)), encodeQuery("a.io", 7)!),
    );
    expect(new Set(parts)).toEqual(new Set([undefined]));
  });

  test("of any bytes never throws, and gives no address that it does not hold", () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 5, 12, 0xc0, 0xff));
    const damage = fc.array(fc.tuple(fc.nat(compressed.length + 8), byte), { maxLength: 6 });
    const damaged = damage.map((edits) => Uint8Array.from(Object.assign([...compressed], Object.fromEntries(edits))));
    const noise = fc.array(byte, { maxLength: 80 }).map((tail) => Uint8Array.from([...head, ...tail]));
    const property = fc.property(fc.oneof(damaged, noise, fc.uint8Array()), fc.constantFrom(7, 0), (packet, id) => {
      if (packet.length > 1) packet[1] = id;
      const found = decodeReply(packet, encodeQuery("a.io", id)!);
      return (
        typeof found !== "string" || Buffer.from(packet).includes(Buffer.from([0, 4, ...found.split(".").map(Number)]))
      );
    });
    fc.assert(property, runs(30_000, 1035));
  });
});

test("the longest name is found, through uncompressed aliases", () => {
  const name = Array(4).fill("x".repeat(62)).join(".") + ".y";
  const chain = Array.from({ length: 8 }, (_, i) => `edge-${i}.of-a-network-that-delivers.example`);
  const answers = [name, ...chain].map((each, i) => (chain[i] ? cname(each, chain[i]) : a(each)));
  expect(decodeReply(reply(name, { answers }), encodeQuery(name, 7)!)).toBe("10.0.0.7");
  expect(encodeQuery(name + "z", 7)).toBeUndefined();
});

test("any name's query is what another codec reads, and its reply is understood", () => {
  const label = fc.stringMatching(/^[a-z0-9é_-]{1,20}$/);
  const names = fc.array(label, { minLength: 1, maxLength: 5 }).map((labels) => labels.join("."));
  const property = fc.property(names, fc.integer({ min: 1, max: 0xffff }), fc.ipV4(), (name, id, address) => {
    const query = dnsPacket.decode(Buffer.from(encodeQuery(name, id)!));
    expect(query).toMatchObject({ id, type: "query", flag_rd: true, questions: [{ name, type: "A", class: "IN" }] });
    expect(
      decodeReply(
        reply(
          name,
          {
            answers: [
              a(
                name.replace(/[a-z]/g, (letter) => letter.toUpperCase()),
                address,
              ),
            ],
          },
          id,
        ),
        encodeQuery(name, id)!,
      ),
    ).toBe(address);
  });
  fc.assert(property, runs(1000, 53));
});
