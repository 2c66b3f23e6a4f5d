import { describe, expect, test } from "@jest/globals";
import WiFi from "embedded:network/interface/wifi";
import { generate } from "mqtt-packet";
import { deepSleep, delay, now, Queue, retained, select, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection, WiFiLink } from "xs-rtos/net";
import { simulate } from "xs-rtos/simulator";
import { clients, inTask, joined, outcomeOf } from "./world.js";

const host = "broker.test";
const LONG = "0123456789".repeat(900);
const CONNACK = [0x20, 2, 0, 0];
const will = { topic: "status", message: "gone" };
const texts = (broker) => broker.messages.map(({ text }) => text);
const numbered = (count, length = 0) => Array.from({ length: count }, (_, index) => String(index).padEnd(length));
const open = (options = {}): any => new MqttConnection({ ...clients().mqtt, host, id: "node", ...options });

/** The code of what the call throws. */
function* codeOf(call) {
  try {
    return yield* call();
  } catch (error) {
    return error.code;
  }
}

/** The texts that come until there is a pause. */
function* drain(mqtt) {
  const all: string[] = [];
  for (let message; (message = yield* mqtt.receive(1000)) !== TIMEOUT;) all.push(message.text);
  return all;
}

/** Runs `body` in a task, with a connection that the broker has accepted. */
function connected(options, body) {
  return inTask(
    (network) => network.broker(host),
    function* (network) {
      const mqtt = open(options);
      yield* mqtt.connect();
      yield* body(mqtt, network.broker(host), network);
    },
  );
}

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

  test("does not show a URL that it is given in place of its options", () => {
    expect(() => new MqttConnection("mqtt://user:SECRET@broker.test" as any)).toThrow(/an object, not a string\.$/);
  });

  test.each(["times out", "is deleted"])("connects for one task though another that asked first %s", (how) =>
    connected({}, function* (mqtt, broker) {
      mqtt.close();
      const first = spawn({ priority: 2 }, () => mqtt.connect(how === "times out" ? 5 : undefined));
      spawn({ priority: 2 }, function* () {
        yield* delay(10);
        first.delete();
      });
      expect(yield* mqtt.connect(5000)).toBeUndefined();
      yield* mqtt.publish("t", "sent");
      expect(texts(broker)).toEqual(["sent"]);
    }),
  );

  test("gives up a dead login that two tasks keep joining in turn", () =>
    connected({}, function* (mqtt, broker) {
      mqtt.close();
      const retry = function* () {
        while (!mqtt.isConnected) yield* codeOf(() => mqtt.connect(5000));
      };
      broker.stall(1000);
      spawn({ priority: 2 }, retry);
      yield* delay(500);
      broker.abandon();
      spawn({ priority: 2 }, retry);
      yield* delay(40_000);
      expect(mqtt.isConnected).toBe(true);
    }));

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
      yield* mqtt.publish("t", LONG, { QoS: 0 });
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

describe("arguments", () => {
  test.each([
    [{ password: "hunter2" }, "no password without a user"],
    [
      { user: "u", password: "hunter2".repeat(10_000) },
      /^[^h]*password must be a string or a buffer, of at most 65535/,
    ],
    [{ id: "a\0" }, "id must be well-formed text"],
    [{ user: "\ud800" }, "user must be well-formed text"],
    [{ id: "", clean: false }, "Give id with clean: false"],
    [{ will: { topic: "a/+", message: "" } }, "the will's topic must be free of + and #"],
    [{ will: { topic: "a" } }, "the will's message must be"],
    [{ will: { ...will, QoS: 3 } }, "the will's QoS must be"],
  ])("are refused where MQTT forbids them: %#", (options, message) =>
    expect(() => new MqttConnection({ host, ...(options as object) })).toThrow(message),
  );

  test("name topics and filters that MQTT allows", () =>
    connected({}, function* (mqtt) {
      for (const topic of ["", "a\0", "é".repeat(513)]) expect(() => mqtt.publish(topic, "")).toThrow("the topic must");
      for (const filter of ["a#", "#/a", "a/+b"]) expect(() => mqtt.subscribe(filter)).toThrow("whole levels");
      for (const filter of ["#", "+/+/#", "/", "🌡"]) yield* mqtt.subscribe(filter);
    }));

  test("can be buffers, a login longer than the socket's, or an empty will", () =>
    inTask(
      (network) => network.broker(host),
      function* (network) {
        const broker = network.broker(host);
        const logins: unknown[] = [];
        broker.onLogin = (login) => void logins.push(login);
        const id = Uint8Array.of(65).buffer;
        const mqtt = open({ id, user: "", password: LONG, will: { topic: "status", message: "" } });
        yield* mqtt.connect();
        mqtt.close();
        yield* delay(100);
        expect([logins, texts(broker)]).toEqual([[{ id: "A", user: "", password: LONG }], [""]]);
      },
    ));
});

describe("a slow reader", () => {
  test("is kept connected, and loses nothing", () =>
    connected({}, function* (mqtt, broker) {
      yield* mqtt.subscribe("t");
      for (const text of numbered(100, 200)) broker.publish("t", text);
      yield* delay(600_000);
      expect(yield* drain(mqtt)).toEqual(numbered(100, 200));
    }));

  test.each([
    [0, true, undefined, 100],
    [1, true, undefined, 500],
    [0, true, 1, 500],
    [0, false, 1, 500],
    [1, true, 1, 10],
    [1, true, 1, 500],
    [2, true, 2, 500],
    [1, false, 1, 500],
    [2, false, 2, 500],
  ])("can answer each of a burst at QoS %d (clean: %s, answers' QoS: %s, %d bytes)", (QoS, clean, answerQoS, length) =>
    connected({ clean, will }, function* (mqtt, broker) {
      const burst = numbered(50, length);
      yield* mqtt.subscribe("in", { QoS });
      for (const text of burst) broker.publish("in", text, { QoS });
      for (let left = burst.length; left--;)
        yield* mqtt.publish("out", (yield* mqtt.receive(5000)).text, { QoS: answerQoS });
      expect(yield* mqtt.receive(1000)).toBe(TIMEOUT);
      yield* mqtt.disconnect();
      expect([texts(broker), mqtt.dropped]).toEqual([burst, 0]);
    }),
  );

  test("can subscribe behind any number of retained messages, and hears of a late refusal", () =>
    connected({}, function* (mqtt, broker) {
      const settings = numbered(100, 100);
      settings.forEach((text, index) => broker.publish(`settings/${index}`, text, { retain: true }));
      broker.onSubscribe = (filter) => filter !== "secret";
      for (const filter of ["settings/#", "command", "secret"]) yield* mqtt.subscribe(filter);
      for (const text of settings) expect(yield* mqtt.receive()).toMatchObject({ text, retain: true, QoS: 0 });
      expect(yield* outcomeOf(() => mqtt.receive())).toMatch(/subscribe to "secret".*refused/);
    }));

  test("can disconnect behind a publish whose answer it has not got to", () =>
    connected({}, function* (mqtt, broker) {
      yield* mqtt.subscribe("in");
      for (const text of numbered(8, 1000)) broker.publish("in", text);
      spawn({ priority: 2 }, () => mqtt.publish("out", "last"));
      yield* delay(1);
      expect([yield* mqtt.disconnect(1000), texts(broker)]).toEqual([undefined, ["last"]]);
    }));

  test("is told of what a persistent session drops at QoS 0 to publish exactly once, and goes on", async () => {
    let outcome;
    const { simulation } = joined(
      (network) => network.broker(host),
      (network) =>
        spawn({ name: "user" }, function* () {
          const mqtt = open({ clean: false });
          yield* mqtt.connect();
          yield* mqtt.subscribe("in");
          for (const text of numbered(20, 1000)) network.broker(host).publish("in", text);
          yield* mqtt.publish("out", "", { QoS: 2 });
          const kept = yield* drain(mqtt);
          for (const text of numbered(30)) network.broker(host).publish("in", text);
          outcome = [kept, mqtt.dropped, yield* drain(mqtt)];
        }),
    );
    await simulation.runFor(10_000);
    expect(outcome).toEqual([numbered(4, 1000), 16, numbered(30)]);
    expect(simulation.warnings.reduce((sum, { count }) => sum + count!, 0)).toBe(16);
  });
});

describe("across connections", () => {
  test.each([
    [1, true],
    [1, false],
    [2, false],
  ])("what is in the inbox at QoS %d (clean: %s) is given once", (QoS, clean) =>
    connected({ clean }, function* (mqtt, broker) {
      yield* mqtt.subscribe("t", { QoS });
      for (const text of ["a", "", "c"]) broker.publish("t", text, { QoS });
      yield* delay(100);
      mqtt.close();
      expect((yield* mqtt.receive()).text).toBe("a");
      yield* mqtt.connect();
      expect([yield* drain(mqtt), mqtt.isResumed]).toEqual([["", "c"], !clean]);
      yield* mqtt.disconnect();
      yield* mqtt.connect();
      expect(yield* drain(mqtt)).toEqual([]);
    }),
  );

  test("what the broker will not send again stays in the inbox, in order", () =>
    connected({ clean: false, inbox: 2 }, function* (mqtt, broker) {
      yield* mqtt.subscribe("t", { QoS: 1 });
      numbered(8).forEach((text, index) => broker.publish("t", text, { QoS: index % 2 }));
      yield* mqtt.publish("other", "");
      mqtt.close();
      yield* mqtt.connect();
      expect(yield* drain(mqtt)).toEqual([..."02461357"]);
    }));

  test("a message of QoS 1 that comes twice does not end up as the latest", () =>
    connected({ clean: false }, function* (mqtt, broker) {
      yield* mqtt.subscribe("valve", { QoS: 1 });
      for (const text of ["on", "off"]) broker.publish("valve", text, { QoS: 1 });
      yield* delay(100);
      broker.abandon();
      yield* mqtt.receive();
      yield* delay(100);
      mqtt.close();
      yield* mqtt.receive();
      yield* mqtt.connect();
      expect(yield* drain(mqtt)).toEqual(["on", "off"]);
    }));

  test("subscriptions are made again, and making one again oneself fetches what is retained once", () =>
    connected({}, function* (mqtt, broker) {
      for (const topic of "abcd") yield* mqtt.subscribe(topic);
      yield* mqtt.unsubscribe("c");
      mqtt.close();
      for (const topic of "abcd") broker.publish(topic, topic, { retain: true });
      broker.onSubscribe = (filter) => filter !== "d";
      yield* mqtt.connect();
      yield* mqtt.subscribe("a");
      expect([(yield* mqtt.receive()).text, (yield* mqtt.receive()).text]).toEqual(["a", "b"]);
      expect([yield* codeOf(() => mqtt.receive()), yield* drain(mqtt)]).toEqual(["login", []]);
    }));

  test("subscriptions are made again at a broker that lost the session, wherever that was first cut short", () =>
    connected({ clean: false }, function* (mqtt, broker) {
      yield* mqtt.subscribe("t", { QoS: 1 });
      for (let ms = 0; ms < 40; ms += 8) {
        const eraser = open();
        mqtt.close();
        yield* eraser.connect();
        yield* eraser.disconnect();
        const cut = spawn({ priority: 2 }, function* () {
          while (broker.clients.length === 0) yield* delay(1);
          yield* delay(ms);
          broker.abandon();
        });
        yield* mqtt.connect(1000);
        yield* cut.join();
        mqtt.close();
        yield* mqtt.connect();
        broker.publish("t", `${ms}`, { QoS: 1 });
        expect(yield* drain(mqtt)).toEqual([`${ms}`]);
      }
    }));

  test.each([1, 2])("a new object with the same id takes the session over at QoS %d", (QoS) =>
    connected({ clean: false }, function* (first, broker) {
      yield* first.subscribe("t", { QoS });
      for (const text of "ab") broker.publish("t", text, { QoS });
      yield* delay(100);
      first.close();
      yield* first.receive();
      const second = open({ clean: false });
      yield* second.connect();
      expect(yield* drain(second)).toEqual(["b"]);
    }),
  );

  test("options that are changed afterwards, as for a second connection, do not reach the first", () =>
    connected({}, function* (_, broker) {
      const options = { host, id: "first" };
      const first = new MqttConnection(options);
      options.id = "second";
      yield* first.connect();
      expect(broker.clients).toEqual(["node", "first"]);
    }));

  test("a connect behind another task's disconnect makes a new connection", () =>
    connected({ will }, function* (mqtt, broker) {
      spawn({ priority: 2 }, () => mqtt.disconnect());
      yield* delay(1);
      expect([mqtt.isConnected, yield* codeOf(() => mqtt.publish("t", "early"))]).toEqual([false, "lost"]);
      yield* mqtt.connect();
      yield* mqtt.publish("t", "alarm");
      expect(texts(broker)).toEqual(["alarm"]);
    }));

  test.each([0, 600_000])("disconnect throws once, %d ms after a message that did not get through", (pause) =>
    connected({}, function* (mqtt, broker) {
      broker.abandon();
      yield* mqtt.publish("t", "unheard", { QoS: 0 });
      yield* delay(pause);
      expect([yield* codeOf(() => mqtt.disconnect()), yield* mqtt.disconnect()]).toEqual(["silent", undefined]);
    }),
  );

  test("a failed publish of QoS 2 is taken up by its retry, and ended by another message", () =>
    connected({ clean: false }, function* (mqtt, broker) {
      function* send(text, fails = false) {
        broker.onMessage = () => fails && broker.abandon();
        yield* mqtt.connect();
        expect(yield* mqtt.publish("t", text, { QoS: 2 }, 500)).toBe(fails ? TIMEOUT : undefined);
      }
      yield* send("a", true);
      yield* send("a");
      yield* send("a");
      yield* send("on", true);
      yield* send("off");
      yield* send("on");
      expect(texts(broker)).toEqual(["a", "a", "on", "off", "on"]);
    }));
});

describe("across boots", () => {
  /** Runs each body in a boot of its own, with a persistent session, and sleeps after each but the last. */
  async function boots(...bodies) {
    const simulation = simulate(
      () =>
        void spawn({ name: "user" }, function* () {
          const mqtt = open({ clean: false });
          yield* new WiFiLink({ io: WiFi, SSID: "Home" }).join();
          yield* mqtt.connect();
          yield* bodies.shift()(mqtt, simulation.devices.network.broker(host), simulation.devices);
          if (bodies.length > 0) deepSleep({ ms: 1000 });
        }),
      {
        target: "esp8266/nodemcu",
        devices({ network }) {
          network.accessPoint("Home");
          network.broker(host);
        },
      },
    );
    await simulation.runFor(10_000 * bodies.length);
    expect([bodies, simulation.task("user").state]).toEqual([[], "deleted"]);
    return simulation;
  }

  function* publishInVain(mqtt, broker) {
    broker.onMessage = () => broker.abandon();
    yield* mqtt.publish("t", "first", { QoS: 2 }, 500);
    broker.onMessage = undefined;
  }

  test.each([
    [1, 0, 24],
    [1, 20, 3],
    [2, 0, 8],
  ])("a node that has a command of QoS %d and sleeps %d ms later gets the next at its next wake", (QoS, pause, count) =>
    boots(
      function* (mqtt, broker) {
        yield* mqtt.subscribe("t", { QoS });
        for (const text of numbered(count)) broker.publish("t", text, { QoS });
      },
      ...numbered(count).map(
        (text, index) =>
          function* (mqtt) {
            expect((yield* mqtt.receive()).text).toBe(text);
            if (pause) yield* delay(pause);
            else if (index % 2) mqtt.close();
          },
      ),
    ),
  );

  test("QoS 2 is exactly once, both ways, across System.restart()", () =>
    boots(
      function* (mqtt, broker) {
        yield* mqtt.subscribe("in", { QoS: 2 });
        broker.publish("in", "command", { QoS: 2 });
        yield* publishInVain(mqtt, broker);
        yield* mqtt.receive();
        (globalThis as any).System.restart();
      },
      function* (mqtt, broker) {
        yield* mqtt.publish("t", "first", { QoS: 2 });
        expect([yield* drain(mqtt), texts(broker)]).toEqual([[], ["first"]]);
      },
    ));

  test("a reset that forgets a publish of QoS 2 does not cost the next", () =>
    boots(
      function* (mqtt, broker, devices) {
        yield* publishInVain(mqtt, broker);
        devices.power.reset();
      },
      function* (mqtt, broker) {
        yield* mqtt.publish("t", "second", { QoS: 2 });
        expect(texts(broker)).toEqual(["first", "second"]);
      },
    ));

  test("a reset does not bring back a doubt that has been settled", () =>
    boots(
      publishInVain,
      function* (mqtt, _broker, devices) {
        yield* mqtt.publish("t", "first", { QoS: 2 });
        devices.power.reset();
      },
      function* (mqtt, broker) {
        yield* mqtt.publish("t", "first", { QoS: 2 });
        expect(texts(broker)).toEqual(["first", "first"]);
      },
    ));

  test("the firmware's own objects come first in retained memory, which is taken only for a doubt", async () => {
    const full = () => retained("full", { bytes: new Uint8Array(315) }).bytes;
    const { warnings } = await boots(
      function* (mqtt) {
        full().fill(7);
        yield* mqtt.publish("t", "sure", { QoS: 2 });
      },
      publishInVain,
      function* () {
        expect([...full()]).toEqual(Array(315).fill(7));
      },
    );
    expect(warnings).toMatchObject([{ kind: "retained", message: expect.stringContaining("bytes for MQTT") }]);
  });
});

describe("silence", () => {
  test.each([
    ["listens", 75_000, (mqtt) => mqtt.receive()],
    ["publishes", 30_000, (mqtt) => mqtt.publish("t", "x")],
    [
      "publishes at QoS 0",
      75_000,
      function* (mqtt) {
        for (; ; yield* delay(500)) yield* mqtt.publish("t", "x", { QoS: 0 });
      },
    ],
  ])("ends the connection of a task that %s after %d ms", (_, ms, call) =>
    connected({}, function* (mqtt, broker) {
      broker.abandon();
      expect([yield* codeOf(() => call(mqtt)), now()]).toEqual(["silent", expect.closeTo(ms + 300, -3)]);
    }),
  );

  test("ends it too while messages wait for a slow reader", () =>
    connected({}, function* (mqtt, broker) {
      yield* mqtt.subscribe("t");
      for (const text of numbered(8)) broker.publish("t", text);
      yield* delay(1000);
      broker.abandon();
      yield* delay(76_000);
      expect(mqtt.isConnected).toBe(false);
    }));

  test("is that of the broker, even if its TCP acknowledges every message", () =>
    inTask(
      (network) => (network.tcpServer(host, { port: 1883 }).onConnection = (connection) => connection.send(CONNACK)),
      function* () {
        const mqtt = open({ keepAlive: 10_000 });
        yield* mqtt.connect();
        for (; mqtt.isConnected && now() < 60_000; yield* delay(500)) yield* mqtt.publish("t", "x", { QoS: 0 });
        expect(now()).toBeLessThan(16_000);
      },
    ));

  test("is not a ping that waits behind a slow upload", () =>
    connected({ keepAlive: 1000 }, function* (mqtt, _, network) {
      network.roundTrip = 100;
      yield* mqtt.publish("t", LONG.repeat(3));
      expect([now() > 1500, mqtt.isConnected]).toEqual([true, true]);
    }));

  test("lasts as long as a call's own timeout", () =>
    connected({ keepAlive: 0 }, function* (mqtt, broker) {
      broker.stall(100_000);
      expect([yield* mqtt.publish("t", "x", {}, 120_000), texts(broker)]).toEqual([undefined, ["x"]]);
    }));
});

test.each([
  ["protocol", [0x20, 2, 0, 1]],
  ["login", [0x20, 2, 0, 2]],
  ["unreachable", [0x20, 2, 0, 3]],
  ["login", [0x20, 2, 0, 4]],
  ["protocol", [...Buffer.from("HTTP/1.1 400 Bad Request")]],
  ["protocol", [0x40, 2, 0, 1]],
  ["protocol", [...CONNACK, ...CONNACK]],
  ["protocol", [...CONNACK, 0x30, 0xff, 0xff, 0xff, 0xff, 1]],
  ["protocol", [...CONNACK, 0x30, 3, 0, 1, 0xff]],
  ["protocol", [...CONNACK, 0x30, 3, 0, 2, 97]],
  ["protocol", [...CONNACK, 0x32, 5, 0, 1, 97, 0, 0]],
  ["protocol", [...CONNACK, 0x36, 5, 0, 1, 97, 0, 1]],
  ["silent", [...CONNACK, 0x30, 0xff, 0xff, 0xff, 0x7f, 0, 1, 97]],
])("a server's bad answer is a failure of the kind %s: %#", async (code, answer) => {
  const outcome = await inTask(
    (network) => (network.tcpServer(host, { port: 1883 }).onConnection = (connection) => connection.send(answer)),
    () =>
      codeOf(function* () {
        const mqtt = open();
        yield* mqtt.connect();
        yield* mqtt.receive();
      }),
  );
  expect(outcome).toBe(code);
});

test("a message whose topic is too long is skipped, and one that is not UTF-8 keeps its bytes", async () => {
  const message = (topic, payload) => generate({ cmd: "publish", topic, payload, qos: 0, dup: false, retain: false });
  const stream = [...CONNACK, ...message(LONG, "x"), ...message("t", Buffer.of(0xff))];
  await inTask(
    (network) => (network.tcpServer(host, { port: 1883 }).onConnection = (connection) => connection.send(stream)),
    function* () {
      const mqtt = open();
      yield* mqtt.connect();
      expect(yield* outcomeOf(() => mqtt.receive())).toMatch("a topic that is too long was skipped");
      const { payload, text } = yield* mqtt.receive();
      expect([[...payload], text]).toEqual([[0xff], "\ufffd"]);
    },
  );
});
