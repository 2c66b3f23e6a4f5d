import { describe, expect, test } from "@jest/globals";
import MQTTClient from "embedded:network/mqtt/client";
import { delay, now, Queue, select, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection } from "xs-rtos/net";
import { matches } from "../../../hosts/world/network/mqtt-packets.js";
import { bytes, clients, inTask, joined, outcomeOf, textOf } from "./world.js";

const host = "broker.test";
const LONG = "0123456789".repeat(900);
const will = { topic: "status", message: "gone" };
const texts = (broker) => broker.messages.map(({ text }) => text);

/** Runs `body` in a task, with a connection that the broker has accepted. */
function connected(options, body) {
  return inTask(
    (network) => network.broker(host),
    function* (network) {
      const mqtt = new MqttConnection({ ...clients().mqtt, host, id: "node", ...options });
      yield* mqtt.connect();
      yield* body(mqtt, network.broker(host), network);
    },
  );
}

test.each([
  ["a/+/c", "a/b/c", true],
  ["a/+", "a/b/c", false],
  ["a/+", "a", false],
  ["a/#", "a", true],
  ["#", "$SYS/x", false],
  ["a/b", "a/c", false],
])("the filter %s and the topic %s: %s", (filter, topic, does) => expect(matches(filter, topic)).toBe(does));

describe("Moddable's client", () => {
  function open(options = {}) {
    const events: unknown[] = [];
    const world = joined(
      (network) => network.broker(host),
      () => {
        const client: any = new MQTTClient({
          ...clients().mqtt,
          host,
          onControl({ operation }) {
            events.push(operation);
            if (operation !== MQTTClient.CONNACK) return;
            client.write(null, { operation: MQTTClient.SUBSCRIBE, items: [{ topic: "#", QoS: 2 }] });
            client.write(bytes("he"), { topic: "t", QoS: 1, byteLength: 5 });
            client.write(bytes("llo"));
          },
          onReadable: (count, part) => events.push([textOf(client.read(count)), part]),
          onError: () => events.push(Math.round(now() / 1000)),
          ...options,
        });
      },
    );
    return { ...world, events, broker: world.network.broker(host) };
  }
  const { CONNACK, SUBACK, PUBACK, PINGRESP } = MQTTClient;
  const START = [CONNACK, SUBACK, ["hello", { topic: "t", byteLength: 5, QoS: 1, more: false }], PUBACK];

  test("notices a half-open connection by its pings, and the broker publishes the will", async () => {
    const { simulation, broker, events } = open({ keepAlive: 10_000, will });
    simulation.devices.at(10_000, () => broker.disconnect());
    await simulation.runFor(60_000);
    expect(events).toEqual([...START, PINGRESP, 25]);
    expect(broker.messages[1]).toMatchObject({ text: "gone", isWill: true, time: expect.closeTo(22_550, -2) });
  });

  test("reads nothing after an empty message, as the SDK's does", async () => {
    const { simulation, broker, events } = open();
    simulation.devices.at(500, () => ["", "next"].forEach((text) => broker.publish("e", text)));
    await simulation.runFor(1000);
    expect([events, simulation.devices.notes]).toEqual([START, [expect.stringContaining('on "e" is empty')]]);
  });
});

describe("MqttConnection", () => {
  test.each([0, 1, 2])("publishes and receives at QoS %d, past the size of the socket's buffer", (QoS) =>
    connected({ maxBytes: 9000 }, function* (mqtt, broker) {
      yield* mqtt.subscribe("echo/+", { QoS });
      yield* mqtt.publish("echo/é", LONG, { QoS }, 5000);
      expect(broker.messages.length).toBe(QoS ? 1 : 0);
      const { topic, text } = yield* mqtt.receive(5000);
      expect([topic, text]).toEqual(["echo/é", LONG]);
      yield* mqtt.unsubscribe("echo/+");
      yield* mqtt.publish("echo/a", "unheard", { QoS });
      expect([yield* mqtt.receive(1000), mqtt.isConnected]).toEqual([TIMEOUT, true]);
    }),
  );

  test("keeps the messages of several tasks whole", () =>
    connected({}, function* (mqtt, broker) {
      const payloads = [..."abc"].map((letter) => letter.repeat(7000));
      const tasks = payloads.map((payload) => spawn({ priority: 2 }, () => mqtt.publish("t", payload, { QoS: 1 })));
      for (const task of tasks) yield* task.join();
      expect(texts(broker)).toEqual(payloads);
    }));

  test("loses nothing to a full inbox, and names a message that is too long", () =>
    connected({ inbox: 2 }, function* (mqtt, broker) {
      yield* mqtt.subscribe("#");
      const numbers = Array.from({ length: 20 }, (_, index) => String(index));
      for (const text of [LONG, ...numbers]) broker.publish("t", text);
      yield* delay(1000);
      expect(yield* outcomeOf(() => mqtt.receive())).toMatch(/9000 bytes on "t" was skipped. Raise maxBytes/);
      for (const number of numbers) expect((yield* mqtt.receive(100)).text).toBe(number);
    }));

  test("keeps its inbox when it closes, and then receive throws", () =>
    connected({ inbox: 2 }, function* (mqtt, broker) {
      yield* mqtt.subscribe("#", { QoS: 1 });
      for (const text of "ab") broker.publish("t", text, { QoS: 1 });
      yield* delay(1000);
      mqtt.close();
      expect([(yield* mqtt.receive()).text, (yield* mqtt.receive()).text]).toEqual(["a", "b"]);
      expect(yield* outcomeOf(() => mqtt.receive())).toMatch(/not connected. Call connect/);
    }));

  test("can be selected, and gets retained messages and those of its session", () =>
    connected({ clean: false }, function* (mqtt, broker) {
      broker.publish("config", "kept", { retain: true });
      yield* mqtt.subscribe("#", { QoS: 1 });
      expect((yield* mqtt.receive()).text).toBe("kept");
      yield* mqtt.disconnect();
      broker.publish("command", "meanwhile", { QoS: 1 });
      yield* mqtt.connect();
      const chosen = yield* select({ idle: new Queue(1).receive(), message: mqtt.receive() });
      expect(chosen.value.text).toBe("meanwhile");
    }));

  test("has sent everything when disconnect returns, and only close leaves the will", () =>
    connected({ will }, function* (mqtt, broker, network) {
      mqtt.close();
      yield* mqtt.connect();
      yield* mqtt.publish("t", LONG);
      yield* mqtt.disconnect(5000);
      expect(network.openSockets).toBe(0);
      network.powerOff();
      yield* delay(60_000);
      expect([texts(broker), broker.clients]).toEqual([["gone", LONG], []]);
    }));

  test("frees the socket when a publish times out or is deleted, and connects again", () =>
    connected({}, function* (mqtt, broker, network) {
      const receiver = spawn({ priority: 2 }, () => outcomeOf(() => mqtt.receive()));
      broker.onMessage = () => broker.abandon();
      expect([yield* mqtt.publish("t", "unanswered", { QoS: 1 }, 500), network.openSockets]).toEqual([TIMEOUT, 0]);
      expect(yield* receiver.join()).toMatch(/not connected/);
      expect(yield* outcomeOf(() => mqtt.publish("t", "x"))).toMatch(/Cannot publish "t" to the broker broker.test/);

      yield* mqtt.connect(500);
      const publisher = spawn({ priority: 2 }, () => mqtt.publish("t", LONG));
      yield* delay(5);
      publisher.delete();
      yield* delay(1000);
      expect([network.openSockets, texts(broker)]).toEqual([0, ["unanswered"]]);
    }));

  test("leaves nothing open at whatever stage connect times out", () =>
    connected({}, function* (mqtt, broker, network) {
      mqtt.close();
      for (let ms = 0; ms < 60; ms += 4) {
        expect(yield* mqtt.connect(ms)).toBe(TIMEOUT);
        yield* delay(1000);
        expect([network.openSockets, broker.connections]).toEqual([0, []]);
      }
    }));

  test("throws for a refusal, a lost connection and bad arguments", () =>
    connected({ user: "me", password: "secret" }, function* (mqtt, broker, network) {
      expect(() => mqtt.publish("a/#", "x")).toThrow("the topic must be free of + and #");
      expect(() => mqtt.publish("a", "x", { qos: 1 })).toThrow("each option must be one of QoS");
      expect(() => mqtt.publish("a", "x", 500)).toThrow("the options must be an object");
      broker.onSubscribe = (filter) => filter !== "secret";
      expect([yield* outcomeOf(() => mqtt.subscribe("secret")), mqtt.isConnected]).toEqual([
        expect.stringContaining("the broker refused"),
        true,
      ]);
      broker.onMessage = () => broker.stop();
      expect(yield* outcomeOf(() => mqtt.publish("t", "x", { QoS: 1 }))).toMatch(/connection was reset/);
      broker.start();
      broker.onLogin = ({ user, password }) => `${user}:${password}` !== "me:secret";
      expect([yield* outcomeOf(() => mqtt.connect()), network.openSockets]).toEqual([
        expect.stringContaining("refused the login"),
        0,
      ]);
    }));
});
