import { expect, test } from "@jest/globals";
import Listener from "embedded:io/socket/listener";
import TCP from "embedded:io/socket/tcp";
import { bytes, joined, textOf } from "./world.js";

/** A firmware that answers each client on port 7 in capitals. */
function shouter() {
  const sockets: any[] = [];
  let listener;
  const world = joined(
    () => {},
    () => {
      const onReadable = function (this: any) {
        this.write(bytes(this.target + textOf(this.read()).toUpperCase()));
      };
      listener = new Listener({
        port: 7,
        onReadable(count) {
          while (count--) sockets.push(new TCP({ from: this.read() as any, target: "> ", onReadable }));
        },
      });
    },
  );
  const call = (port = 7) => {
    const client = Object.assign(world.network.connectToChip(port), { heard: "" });
    client.onData = (data) => (client.heard += textOf(data));
    return client;
  };
  return { ...world, listener, sockets, call };
}

test("a script talks to the chip's port, and may send before it has connected", async () => {
  const { simulation, network, sockets, call } = shouter();
  const clients = [call(), call()];
  clients[0].send("one");
  clients[1].send("two");
  await simulation.runFor(100);
  expect(clients.map(({ heard }) => heard)).toEqual(["> ONE", "> TWO"]);
  expect([sockets[0].remoteAddress, network.openSockets]).toEqual(["192.168.4.3", 2]);
  sockets[0].close();
  await simulation.runFor(100);
  expect(clients.map(({ ending }) => ending)).toEqual(["close", undefined]);
});

test("a port with no listener refuses, and a chip off the network says nothing", async () => {
  const { simulation, network, listener, call } = shouter();
  const wrong = call(8);
  await simulation.runFor(100);
  expect(() => new Listener({ port: 7 })).toThrow("socket bind");
  listener.close();
  const late = call();
  await simulation.runFor(100);
  network.accessPoint("Home").disconnect();
  const unheard = call();
  await simulation.runFor(22_000);
  expect([wrong.ending, late.ending, unheard.ending]).toEqual(["refusal", "refusal", "silence"]);
});

test("a client past the chip's count of sockets gets in when one is free", async () => {
  const { simulation, sockets, call } = shouter();
  const last = Array.from({ length: 17 }, () => call()).at(-1);
  last.send("me too");
  await simulation.runFor(1000);
  expect([sockets.length, last.heard]).toEqual([16, ""]);
  sockets[0].close();
  await simulation.runFor(3000);
  expect(last.heard).toBe("> ME TOO");
});

test("port 0 is any free one", () => {
  shouter();
  expect([new Listener({}).port, new Listener({ port: 0 }).port]).toEqual([49_152, 49_153]);
});
