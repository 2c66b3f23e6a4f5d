import { expect, test } from "@jest/globals";
import { generate, parser } from "mqtt-packet";
import { delay, TIMEOUT } from "xs-rtos";
import { TcpSocket } from "xs-rtos/net";
import { decode, matches } from "../../../hosts/world/network/mqtt-packets.js";
import { inTask } from "./world.js";

const host = "broker.test";

test.each([
  ["a/+/c", "a/b/c", true],
  ["a/+", "a/b/c", false],
  ["a/+", "a", false],
  ["a/#", "a", true],
  ["#", "$SYS/x", false],
  ["a/b", "a/c", false],
])("the filter %s and the topic %s: %s", (filter, topic, does) => expect(matches(filter, topic)).toBe(does));

const packet = (first, rest) => Buffer.from(`${String.fromCharCode(first, rest.length)}${rest}`, "latin1");
const connect = (flags, fields) => packet(0x10, `\0\x04MQTT\x04${String.fromCharCode(flags)}\0\0${fields}`);

test.each([
  [connect(0x42, "\0\0\0\x01p"), "a password with no user"],
  [connect(0x03, "\0\0"), "malformed"],
  [connect(0x02, "\0\x01\0"), "a control character"],
  [connect(0x02, "\0\0x"), "stray bytes"],
  [connect(0x06, "\0\0\0\x01#\0\0"), "a will"],
  [connect(0x1e, "\0\0\0\x01t\0\0"), "a will"],
  [packet(0x30, "\0\x01\xff"), "bad UTF-8"],
  [packet(0x30, "\0\x02a\n"), "a control character"],
  [packet(0x38, "\0\x01t"), "marked as a repeat"],
  [packet(0x32, "\0\x01t\0\0"), "an id of 0"],
  [packet(0x82, "\0\x01\0\x02a#\0"), "malformed filter"],
  [packet(0xa2, "\0\x01\0\0"), "malformed filter"],
  [packet(0x60, "\0\x01"), "malformed"],
  [packet(0xc0, "\0"), "stray bytes"],
])("the broker refuses what a client may not send: %#", (bytes, why) => expect(() => decode(bytes)).toThrow(why));

test("the broker has 20 messages in flight, sends them again when the client is back, and wants answers in order", () =>
  inTask(
    (network) => network.broker(host),
    function* (network) {
      const broker = network.broker(host);
      const socket = new TcpSocket({ host, port: 1883 });
      /** Gives the ids of the messages that follow, negative for a repeat. */
      function* exchange(...packets) {
        const ids: number[] = [];
        const reader = parser().on("packet", (each) => {
          if (each.cmd === "publish") ids.push(each.dup ? -each.messageId! : each.messageId!);
        });
        for (const each of packets) yield* socket.write(generate(each));
        for (let bytes; (bytes = yield* socket.readAvailable(500)) !== TIMEOUT && bytes;)
          reader.parse(Buffer.from(bytes));
        return ids;
      }
      const login = { cmd: "connect", clientId: "raw", clean: false };
      const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
      yield* socket.connect();
      yield* exchange(login, { cmd: "subscribe", messageId: 1, subscriptions: [{ topic: "t", qos: 1 }] });
      for (const number of range(1, 30)) broker.publish("t", String(number), { QoS: 1 });
      expect(yield* exchange()).toEqual(range(1, 20));
      expect(yield* exchange({ cmd: "puback", messageId: 1 })).toEqual([21]);
      yield* exchange({ cmd: "puback", messageId: 3 });
      expect(broker.clients).toEqual([]);
      socket.close();
      yield* delay(100);
      yield* socket.connect();
      expect(yield* exchange(login)).toEqual(range(2, 21).map((id) => -id));
    },
  ));
