import { describe, expect, test } from "@jest/globals";
import I2C from "embedded:io/i2c";
import WiFi from "embedded:network/interface/wifi";
import files from "embedded:storage/files";
import flash from "embedded:storage/flash";
import store from "embedded:storage/key-value";
import Preference from "preference";
import { bootCause, deepSleep, delay, log, retained, saveRetained, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection, WiFiLink } from "xs-rtos/net";
import { explore, simulate } from "xs-rtos/simulator";
import { failureOf } from "./failure-of.js";

const BUS = { data: 21, clock: 22, hz: 100_000, address: 0x48 };

function sensor(handles: boolean) {
  const main = () => {
    const chip = new I2C(BUS);
    spawn({ name: "sample" }, function* () {
      for (; ; yield* delay(10)) {
        try {
          chip.read(2);
        } catch (error) {
          if (!handles) throw error;
        }
      }
    });
  };
  return () => simulate(main, { devices: (devices) => devices.i2c(0x48).connect() }).runFor(200);
}

/** `count` reads the count of boots, which starts at 7, and saves the next. */
function counter(count: () => number | undefined, devices?) {
  const main = () => {
    const found = count();
    if (!(found! >= 7 && found! < 20)) throw new Error("the count is lost");
  };
  return () => simulate(main, { target: "esp32", devices }).runFor(1000);
}
const withSetting = ({ storage }) => storage.set("node", "boots", 7);
const inPreference = counter(() => {
  const boots = Preference.get("node", "boots") as number;
  Preference.set("node", "boots", (boots ?? 0) + 1);
  return boots;
}, withSetting);
const inKeyValue = counter(() => {
  const domain = store.open({ path: "node", format: "int32" });
  const boots = domain.read("boots") as number;
  domain.write("boots", boots + 1);
  return boots;
}, withSetting);
const inRawFlash = counter(
  () => {
    const partition = flash.open({ path: "storage" });
    const [boots] = new Uint8Array(partition.read(4, 0));
    partition.eraseBlock(0);
    partition.write(Uint8Array.of(boots + 1, 0, 0, 0), 0);
    return boots;
  },
  (devices) => devices.flash.partition().set([7]),
);
const inFile = (removesFirst: boolean) =>
  counter(
    () => {
      const read = () => new Uint8Array(files.openFile({ path: "boots" }).read(1, 0))[0];
      const boots = files.status("boots").isFile() ? read() : undefined;
      if (removesFirst) files.delete("boots");
      const file = files.openFile({ path: "next", mode: "w+" });
      file.write(Uint8Array.of(boots + 1), 0);
      file.close();
      files.move("next", "boots");
      return boots;
    },
    (devices) => devices.files.write("boots", [7]),
  );

/** Two counts that must agree. With `savesBetween` it saves them while they do not. */
function inRetained(savesBetween: boolean, target = "esp32") {
  const main = () => {
    const state = retained("state", { taken: 0, queued: 0 });
    if (bootCause() === "reset" && state.taken !== state.queued) throw new Error("the counts differ");
    state.taken++;
    if (savesBetween) saveRetained();
    state.queued++;
    deepSleep({ ms: 100 });
  };
  return () => simulate(main, { target }).runFor(500);
}

function uploader(retries: boolean, joinTimeout = 20_000) {
  const main = () => {
    const wifi = new WiFiLink({ io: WiFi, SSID: "Home" });
    const mqtt = new MqttConnection({ host: "broker.example", id: "node" });
    spawn({ name: "upload" }, function* () {
      for (; ; yield* delay(1000)) {
        try {
          if ((yield* wifi.join(joinTimeout)) === TIMEOUT) return log("gave up");
          yield* mqtt.connect();
          return yield* mqtt.publish("readings", "21.5");
        } catch (error) {
          if (!retries) throw error;
        }
      }
    });
  };
  return async () => {
    const simulation = simulate(main, { devices: ({ network }) => void network.accessPoint("Home") });
    const broker = simulation.devices.network.broker("broker.example");
    await simulation.runFor(300_000);
    if (broker.messages.length === 0) throw new Error("nothing arrived");
  };
}

describe.each([
  ["a sensor's error", "bus-error", sensor(false), /at 0\.0\d+ ms, a transfer with i2c\(0x48\) (is not ack|times out)/],
  ["a preference", "power-cut", inPreference, /a power cut .* the (erase|write) of "boots" in "node"/],
  ["a preference", "reset", inPreference, /a reset .* the (erase|write) of "boots" in "node"/],
  ["retained objects that are saved half changed", "reset", inRetained(true), /a reset .* retained memory/],
  ["raw flash", "power-cut", inRawFlash, /a power cut 50% through the .* the partition "storage"/],
  ["a file that is deleted first", "power-cut", inFile(true), /a power cut .* the partition "storage"/],
  ["an upload with no retry", "lost-link", uploader(false), /(Wi-Fi drops|TCP is reset|every packet is lost).* chip/],
  ["a short timeout for a join", "lost-link", uploader(true, 3000), /a join of Wi-Fi takes 4 s/],
] as const)("%s, under %s", (_name, failure, scenario, cause) => {
  test("is found only on request, with one cause, and its token repeats it", async () => {
    await explore(scenario, { runs: 5 });
    const { message, token } = await failureOf(scenario, { inject: [failure], runs: 100 });
    const [, causes] = /It takes this timing:\n([^]*?)\n\n/.exec(message)!;
    expect(causes.split("\n")).toEqual([expect.stringMatching(cause)]);
    expect(message).toContain(`>> ${causes.replace(/^.*? ms, /, "")}`);
    expect(token).toMatch(/^v3\./);
    await expect(explore(scenario, { replay: token })).rejects.toMatchObject({
      message: expect.stringMatching(/^The replay failed\.\n/),
      token,
    });
  });
});

test.each([
  ["catches a sensor's error", sensor(true)],
  ["saves in an ESP32's key-value store", inKeyValue],
  ["moves a new file over the old", inFile(false)],
  ["changes retained objects between saves", inRetained(false)],
  ["does so on an ESP8266", inRetained(false, "esp8266")],
  ["tries an upload again", uploader(true)],
])("a firmware that %s passes", (_name, scenario) => explore(scenario, { inject: "all", runs: 40 }));

test("only what is asked for is injected", () => explore(inPreference, { inject: ["bus-error"], runs: 20 }));

test.each([["power-cut"], [["power"]], [true]])("inject: %j is refused", (inject) =>
  expect(explore(inPreference, { inject })).rejects.toThrow(/inject must be/),
);
