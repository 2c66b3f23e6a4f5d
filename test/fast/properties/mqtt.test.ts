import { expect, test } from "@jest/globals";
import fc from "fast-check";
import { generate } from "mqtt-packet";
import { deepSleep, delay, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection, NetworkError, WiFiLink } from "xs-rtos/net";
import { simulate } from "xs-rtos/simulator";
import WiFi from "embedded:network/interface/wifi";
import { CUTS, inTask, splits, splitStreams } from "../network/world.js";
import { runs } from "./runs.js";

const host = "broker.test";
const QoS = fc.constantFrom(0, 1, 2);

test("packets that are split at any byte arrive whole", () => {
  const length = fc.oneof(fc.nat(3), fc.integer({ min: 115, max: 135 }), fc.nat(400));
  const messages = fc.array(fc.record({ topic: fc.constantFrom("t", "é/🌡", "a".repeat(130)), length, QoS }), {
    maxLength: 6,
  });
  return fc.assert(
    fc.asyncProperty(splits, messages, (lengths, list) =>
      inTask(
        (network) => (network.broker(host), splitStreams(network, lengths)),
        function* () {
          const mqtt: any = new MqttConnection({ host, inbox: 6, maxBytes: 300 });
          yield* mqtt.connect();
          yield* mqtt.subscribe("#", { QoS: 2 });
          const payloadOf = (count) => Array.from({ length: count }, (_, index) => (index * 7) & 255);
          for (const { topic, length, QoS } of list)
            yield* mqtt.publish(topic, Uint8Array.from(payloadOf(length)), { QoS });
          for (const { topic, length, QoS } of list) {
            let outcome;
            try {
              const message = yield* mqtt.receive(10_000);
              outcome = [message.topic, [...message.payload], message.QoS];
            } catch (error) {
              outcome = error.name;
            }
            expect(outcome).toEqual(length > 300 ? "RangeError" : [topic, payloadOf(length), QoS]);
          }
          yield* mqtt.disconnect();
        },
      ),
    ),
    runs(100, 1701),
  );
});

test("whatever a broker sends, only a task's call throws, and only what it should", () => {
  const messageId = fc.constantFrom(1, 2, 0x4000, 0x4001);
  const sound = fc
    .oneof(
      fc.record({ cmd: fc.constantFrom("puback", "pubrec", "pubrel", "pubcomp", "unsuback", "pingresp"), messageId }),
      fc.record({ cmd: fc.constant("suback"), messageId, granted: fc.constantFrom([0], [128]) }),
      fc.record({
        cmd: fc.constant("publish"),
        messageId,
        qos: QoS,
        dup: fc.boolean(),
        topic: fc.constant("t"),
        payload: fc.string(),
      }),
    )
    .map((packet) => [...generate(packet as any)]);
  const byte = fc.nat(255);
  const damaged = fc.tuple(sound, fc.nat(5), byte).map(([bytes, at, value]) => bytes.with(at % bytes.length, value));
  const piece = fc.oneof({ arbitrary: sound, weight: 12 }, damaged, fc.array(byte));
  return fc.assert(
    fc.asyncProperty(splits, fc.array(piece, { maxLength: 30 }), fc.boolean(), async (lengths, pieces, clean) => {
      const openSockets = await inTask(
        (network) => {
          splitStreams(network, lengths);
          network.tcpServer(host, { port: 1883 }).onConnection = (each) => each.send([0x20, 2, 1, 0, ...pieces.flat()]);
        },
        function* (network) {
          const mqtt: any = new MqttConnection({ host, id: "n", clean, inbox: 2, maxBytes: 8 });
          const calls = [
            () => mqtt.connect(),
            () => mqtt.subscribe("t"),
            () => mqtt.publish("t", "x", { QoS: 2 }),
            () => mqtt.receive(100),
            () => mqtt.publish("t", "x"),
          ];
          for (const call of [...calls, ...calls, () => mqtt.disconnect()]) {
            try {
              yield* call();
            } catch (error) {
              if (!(error instanceof NetworkError)) expect(error.message).toMatch("was skipped");
            }
          }
          return network.openSockets;
        },
      );
      expect(openSockets).toBe(0);
    }),
    runs(200, 1702),
  );
});

test("a reader that answers each message loses none, and no call is held up by those behind it", () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({ inQoS: QoS, outQoS: QoS, clean: fc.boolean(), inbox: fc.constantFrom(1, 4), pause: fc.nat(50) }),
      fc.array(fc.oneof(fc.nat(20), fc.nat(1024)), { maxLength: 30, size: "max" }),
      async ({ inQoS, outQoS, clean, inbox, pause }, lengths) => {
        // That alone may drop messages.
        fc.pre(clean || inQoS > 0 || outQoS < 2);
        const all = lengths.map((length, index) => String(index).padEnd(length));
        const answers = await inTask(
          (network) => network.broker(host),
          function* (network) {
            const mqtt: any = new MqttConnection({ host, id: "n", clean, inbox });
            yield* mqtt.connect();
            yield* mqtt.subscribe("in", { QoS: inQoS });
            for (const text of all) network.broker(host).publish("in", text, { QoS: inQoS });
            for (let left = all.length; left--; yield* delay(pause))
              expect(yield* mqtt.publish("out", (yield* mqtt.receive(5000)).text, { QoS: outQoS }, 5000)).toBe(
                undefined,
              );
            yield* mqtt.disconnect();
            return network.broker(host).messages.map(({ text }) => text);
          },
        );
        expect(answers).toEqual(all);
      },
    ),
    runs(40, 1704),
  ));

const COUNT = 24;
const story = fc.record({
  inQoS: fc.constantFrom(1, 2),
  outQoS: fc.constantFrom(undefined, 1, 2, 2),
  length: fc.constantFrom(2, 300),
  inbox: fc.constantFrom(1, 4),
  /** How long the reader takes over each message. */
  pause: fc.constantFrom(0, 7, 60),
  /** Each comes this many ms after the broker has accepted a connection. */
  mishaps: fc.array(
    fc.record({
      kind: fc.constantFrom(...Object.keys(CUTS), "sleep", "sleep", "delete"),
      after: fc.nat(600).map((n) => n / 2),
    }),
    { maxLength: 6 },
  ),
});

test("a persistent session loses nothing, keeps the order, and gives nothing of QoS 2 twice, whenever it is cut off", () =>
  fc.assert(
    fc.asyncProperty(story, async ({ inQoS, outQoS, length, inbox, pause, mishaps }) => {
      const all = Array.from({ length: COUNT }, (_, index) => String(index).padEnd(length));
      const toCome = [...mishaps];
      const received: string[] = [];
      let sent = 0;
      let isSubscribed = false;
      let mostHeld = 0;
      let mqtt;
      let publisher;

      /** A step's result is recorded with no preemption point before it, as a lock would see to in a firmware. */
      function* keepAt(step) {
        const wifi = new WiFiLink({ io: WiFi, SSID: "Home" });
        for (;;) {
          try {
            yield* wifi.join();
            yield* mqtt.connect();
            if (!isSubscribed) yield* mqtt.subscribe("in", { QoS: inQoS });
            isSubscribed = true;
            if (yield* step()) return;
          } catch (error) {
            if (!(error instanceof NetworkError)) throw error;
            yield* delay(100);
          }
        }
      }
      function* publish() {
        for (; sent < COUNT; sent++)
          if ((yield* mqtt.publish("out", all[sent], { QoS: outQoS }, 5000)) === TIMEOUT) return false;
        return true;
      }
      function* receive() {
        for (; ; yield* delay(pause)) {
          const { messages = [], excess } = mqtt.link.session.intake ?? {};
          mostHeld = Math.max(mostHeld, messages.length * length + (excess?.length ?? 0));
          received.push((yield* mqtt.receive()).text);
        }
      }
      const startPublisher = () => (publisher = spawn({ priority: 2 }, () => keepAt(publish)));
      const simulation = simulate(
        () => {
          mqtt = new MqttConnection({ host, id: "n", clean: false, keepAlive: 4000, inbox, maxBytes: 512 });
          spawn({ priority: 2 }, () => keepAt(receive));
          startPublisher();
        },
        { devices: ({ network }) => void network.accessPoint("Home", { joinTime: 50 }) },
      );
      const { devices } = simulation;
      const broker = devices.network.broker(host);
      const inFirmware = {
        sleep: () => deepSleep({ ms: 1000 }),
        delete: () => (publisher.delete(), startPublisher()),
      };
      broker.onLogin = () => {
        const mishap = toCome.shift();
        if (!mishap) return;
        const { kind, after } = mishap;
        devices.at(devices.now + after, () => {
          if (kind in CUTS) CUTS[kind](devices.network, broker);
          else if (devices.power.state === "on")
            simulation.at(devices.now, () =>
              spawn({ priority: 1 }, function* () {
                inFirmware[kind]();
              }),
            );
        });
      };
      await simulation.runUntil(() => isSubscribed, 60_000);
      for (const text of all) broker.publish("in", text, { QoS: inQoS as 1 | 2 });
      await simulation.runFor(90_000);

      const arrived = broker.messages.map(({ text }) => text);
      expect(inQoS === 2 ? received : [...new Set(received)]).toEqual(all);
      expect(outQoS === 2 ? arrived : [...new Set(arrived)]).toEqual(all);
      expect([received.at(-1), mqtt.dropped]).toEqual([all.at(-1), 0]);
      expect(mostHeld).toBeLessThanOrEqual(inbox * 512 + Math.max(inbox * 512, 1024));
      expect(devices.notes.filter((note) => note.includes("the firmware sent"))).toEqual([]);
    }),
    runs(200, 1703),
  ));
