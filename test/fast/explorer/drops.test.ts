import { describe, expect, jest, test } from "@jest/globals";
import PulseCount from "embedded:io/pulsecount";
import {
  bootCause,
  configure,
  deepSleep,
  delay,
  Interrupt,
  Queue,
  retained,
  Semaphore,
  spawn,
  spend,
  Timer,
} from "xs-rtos";
import { MqttConnection } from "xs-rtos/net";
import { SerialPort } from "xs-rtos/serial";
import { explore, type SimulatedDevices, simulate, type SimulationOptions } from "xs-rtos/simulator";
import { failureOf } from "./failure-of.js";

const scenarioOf =
  (main: () => unknown, options?: SimulationOptions, ms = 30) =>
  () =>
    simulate(main, options).runFor(ms);

/** Its events overfill the ring only in a stall. */
const fastTicks = () => new Interrupt({ name: "adc", period: 0.2 }, () => {});
const overfill = (interrupt: Interrupt) => Array.from({ length: 40 }, () => interrupt.raise());
const chatter = { devices: (devices: SimulatedDevices) => devices.serial(1).send("x".repeat(200)) };
const withBroker = {
  config: { ssid: "Home" },
  devices: ({ network }: SimulatedDevices) => [network.accessPoint("Home"), network.broker("broker.example")],
};
const publishAndSleep = (waits: boolean) => () =>
  spawn({}, function* () {
    const mqtt = new MqttConnection({ ...device.network.mqtt, host: "broker.example", id: "node" });
    yield* mqtt.connect();
    yield* mqtt.publish("celsius", "21.5", { QoS: 0 });
    if (waits) yield* mqtt.disconnect();
    deepSleep({ ms: Infinity });
  });

const receiveAndSleep = () =>
  spawn({}, function* () {
    const mqtt = new MqttConnection({ ...device.network.mqtt, host: "broker.example", id: "node" });
    yield* mqtt.connect();
    yield* mqtt.subscribe("echo", { QoS: 1 });
    yield* mqtt.publish("echo", "hello");
    yield* mqtt.receive();
    deepSleep({ ms: Infinity });
  });

describe("a run fails, with a token that repeats it, if it drops", () => {
  test.each<[string, RegExp, () => unknown]>([
    ["interrupt events in a stall", /^Run \d[^]*interrupt "adc" dropped an event/, scenarioOf(fastTicks)],
    [
      "events of which a hook is warned",
      /interrupt "adc" dropped/,
      scenarioOf(() => [configure({ onWarning() {} }), fastTicks()]),
    ],
    [
      "events of which no warning comes before a sleep",
      /dropped an event/,
      scenarioOf(() => [overfill(new Interrupt({}, () => {})), deepSleep({ ms: Infinity })]),
    ],
    [
      "events just before a close",
      /dropped an event/,
      scenarioOf(() => {
        const interrupt = new Interrupt({}, () => {});
        overfill(interrupt);
        interrupt.close();
      }),
    ],
    [
      "bytes at a serial port's buffer",
      /dropped \d+ bytes/,
      scenarioOf(() => new SerialPort({ ...device.Serial.default, baud: 115_200, bufferSize: 16 }), chatter),
    ],
    [
      "bytes at a UART's FIFO",
      /FIFO was full/,
      scenarioOf(() => new device.io.Serial({ ...device.Serial.default, baud: 115_200 }), chatter),
    ],
    [
      "a counter's pulses",
      /A PulseCount lost/,
      scenarioOf(
        () => new PulseCount({ signal: 4, control: 5 }),
        {
          devices: (devices) => devices.at(1, () => devices.encoder(4, 5).turn(33_000, { hz: 1e6 })),
        },
        50,
      ),
    ],
    [
      "retained memory",
      /has no place for all that was saved/,
      scenarioOf(() => [retained("state", bootCause() === "timer" ? { a: 1 } : { b: 1 }), deepSleep({ ms: 20 })]),
    ],
    ["a message by sleeping", /slept or restarted before/, scenarioOf(publishAndSleep(false), withBroker, 5000)],
  ])("%s", async (_what, symptom, scenario) => {
    const failure = await failureOf(scenario);
    expect(failure.message).toMatch(symptom);
    expect(failure.message).toMatch(/Data was dropped[^]*allowDrops: true[^]*>> /);
    expect((await failureOf(scenario, { replay: failure.token })).message).toMatch(/^The replay failed\.\n\nData was/);
  });
});

describe("a run passes if its firmware", () => {
  test.each<[string, () => unknown]>([
    [
      "closes an interrupt whose events wait",
      scenarioOf(() => {
        const interrupt = new Interrupt({}, () => {});
        interrupt.raise();
        interrupt.close();
      }),
    ],
    [
      "reads the level at which a bouncing switch has come to rest",
      scenarioOf(() => {
        const settled = new Timer({ period: 5 }, () => button.lastValue);
        const button: Interrupt = new Interrupt({}, () => settled.start());
        overfill(button);
      }),
    ],
    [
      "overwrites, resets, or is told that there is no room",
      scenarioOf(() => {
        const [latest, flag] = [new Queue<number>(1), new Semaphore()];
        return [latest.overwrite(1), latest.overwrite(2), latest.trySend(3), latest.reset(), flag.give(), flag.give()];
      }),
    ],
    ["is not listening to a serial line", scenarioOf(() => {}, chatter)],
    ["sleeps with only an acknowledgement unsent", scenarioOf(receiveAndSleep, withBroker, 5000)],
    ["disconnects before it sleeps", scenarioOf(publishAndSleep(true), withBroker, 5000)],
  ])("%s", async (_what, scenario) => {
    await expect(explore(scenario, { runs: 20 })).resolves.toBeUndefined();
  });
});

test("allowDrops passes them, and the token of another failure does not fail for them", async () => {
  jest.spyOn(process.stderr, "write").mockImplementationOnce(() => true);
  const dropping = (isBroken: boolean) =>
    scenarioOf(() => {
      fastTicks();
      spawn({}, function* () {
        spend(10);
        yield* delay(5);
        if (isBroken) throw new Error("broken");
      });
    });
  await explore(dropping(false), { allowDrops: true, runs: 5 });
  const { token } = await failureOf(dropping(true));
  await expect(explore(dropping(false), { replay: token })).resolves.toBeUndefined();
});
