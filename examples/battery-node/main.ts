/**
 * A node on a battery. It wakes every five minutes for a reading, and once an hour to publish them over MQTT.
 *
 *     xs-rtos run main.ts --devices world.ts --target esp32/esp32c3 --for 7d --battery 2000 --current board=0.02
 *     xs-rtos flash main.ts --target esp32/esp32c3 host=192.168.1.10
 *
 * To flash it, first copy secrets.example.json to secrets.json, and put in your own network.
 */
import WiFi from "embedded:network/interface/wifi";
import config from "mc/config";
import { bootCause, deepSleep, log, type Op, retained, saveRetained, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection, WiFiLink } from "xs-rtos/net";
import { Backlog } from "./backlog.js";
import { readTemperature, STEPS_PER_DEGREE } from "./tmp102.js";

export interface Batch {
  /** The number of the first reading. A batch whose acknowledgement was lost comes again, and this tells the server. */
  first: number;
  /** How many periods ago the first was taken. */
  age: number;
  /** Null where the sensor did not answer. */
  celsius: (number | null)[];
  /** How many readings the node has given up, in all its life. */
  lost: number;
}

// Times are in ms.
export const PERIOD = 5 * 60_000;
export const UPLOAD_TIMEOUT = 20_000;
/** A sleeping chip's clock is coarse, so a boot this early is on time. */
const EARLY = 1000;
export const BATCH_LENGTH = 12;
/** The most periods from one attempt to the next. */
export const MAX_PAUSE = 24;
const NO_ANSWER = -0x8000;

export default function main(): void {
  spawn({ name: "wake", priority: 2 }, wake);
}

function* wake(): Op<void> {
  // `due` is the next reading's date. The next attempt is `wait` periods away, and was `pause` at the last.
  const plan = retained("plan", { due: 0, wait: 0, pause: 0 });
  const backlog = new Backlog();
  // A clock that has been set, or has started again, begins a new schedule. A brownout starts an ESP8266's again, and
  // one that is the radio's doing comes just after a reading.
  if (Math.abs(plan.due - Date.now()) > PERIOD + EARLY)
    plan.due = Date.now() + (bootCause() === "brownout" && plan.pause > 0 ? PERIOD : 0);

  // After a reset the reading is not due, unless the reset interrupted it.
  if (Date.now() >= plan.due - EARLY) {
    const value = yield* sample();
    plan.due += PERIOD;
    if (plan.wait > 0) plan.wait--;
    backlog.add(value);
  }

  if (backlog.count >= BATCH_LENGTH && plan.wait === 0) {
    // The attempt counts as failed until it succeeds, so a radio that browns out the chip backs off too.
    plan.wait = plan.pause = Math.min(2 * plan.pause || 1, MAX_PAUSE);
    saveRetained();
    const uploading = spawn({ name: "upload", priority: 1 }, () => tryUpload(backlog));
    if ((yield* uploading.join(UPLOAD_TIMEOUT)) === TIMEOUT) log(`upload: not done in ${UPLOAD_TIMEOUT} ms`);
    if (backlog.count < BATCH_LENGTH) plan.wait = plan.pause = 0;
    else log(`${backlog.count} readings wait, and the next attempt is in ${(plan.wait * PERIOD) / 60_000} min`);
  }
  deepSleep({ ms: Math.max(0, plan.due - Date.now()) });
}

function* sample(): Op<number> {
  try {
    return yield* readTemperature();
  } catch (error) {
    log(`sensor: ${error}`);
    return NO_ANSWER;
  }
}

function* tryUpload(backlog: Backlog): Op<void> {
  try {
    const wifi = new WiFiLink({ io: WiFi, SSID: config.wifi, password: config.key });
    const { host, port, id } = config;
    const mqtt = new MqttConnection({ ...device.network.mqtt, host, port, id });
    yield* wifi.join();
    yield* mqtt.connect();
    while (backlog.count > 0) {
      const { first, count, lost } = backlog;
      const celsius = backlog
        .oldest(BATCH_LENGTH)
        .map((steps) => (steps === NO_ANSWER ? null : steps / STEPS_PER_DEGREE));
      const batch: Batch = { first, age: count - 1, celsius, lost };
      yield* mqtt.publish(`readings/${id}`, JSON.stringify(batch), { QoS: 1 });
      backlog.remove(celsius.length);
      log(`sent readings ${first} to ${first + celsius.length - 1}, with ${lost} lost so far`);
    }
    yield* mqtt.disconnect();
  } catch (error) {
    log(`upload: ${error}`);
  }
}
