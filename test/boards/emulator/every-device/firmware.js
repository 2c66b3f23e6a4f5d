// Uses each simulated module once. It logs no time finer than the slowest board keeps.
/* global device, System, trace */
import { CRC8 } from "crc";
import WiFi from "embedded:network/interface/wifi";
import storage from "embedded:storage/key-value";
import config from "mc/config";
import Preference from "preference";
import Time from "time";
import Timer from "timer";
import { delay, Interrupt, log, now, Queue, spawn } from "xs-rtos";
import { httpRequest, MqttConnection, WiFiLink } from "xs-rtos/net";
import { SerialPort } from "xs-rtos/serial";

const { Analog, Digital, DigitalBank, I2C, PulseCount, PulseWidth, PWM, SMBus, SPI } = device.io;
const bus = { ...device.I2C.default, hz: 100_000, address: 0x48 };
const tenths = () => Math.floor(now() / 100);
const until = (time) => delay(time - now());

function failure(action) {
  try {
    action();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

function* pins() {
  class Button extends Digital {
    name = "button";
  }
  const led = new Digital({ pin: 2, mode: Digital.Output });
  const button = new Button({
    pin: 4,
    mode: Digital.InputPullUp,
    edge: Digital.Falling,
    target: led,
    onReadable() {
      this.target.write(1);
      log(this.name, this.read(), tenths());
    },
  });
  const echo = new Interrupt({ pin: 5, edge: "rising" }, (level) => log("echo of the LED", level, tenths()));
  const bank = new DigitalBank({ pins: 0b11 << 12, mode: DigitalBank.InputPullDown });
  log(failure(() => new Digital({ pin: 5, mode: Digital.Input })));
  log(failure(() => new Interrupt({ pin: 4, edge: "both" }, () => {})));
  yield* until(200);
  log("bank", bank.read().toString(2));
  for (const each of [led, button, echo, bank]) each.close();
  log(failure(() => led.write(0)));
}

function* pulses() {
  const pwm = new PWM({ pin: 14, hz: 1000 });
  const analog = new Analog({ pin: 33 });
  pwm.write(2 ** pwm.resolution / 4);
  log("filtered PWM", analog.read(), analog.resolution);
  const count = new PulseCount({ signal: 25, control: 26 });
  const width = new PulseWidth({ pin: 27, edges: PulseWidth.RisingToFalling });
  yield* until(400);
  log("count", count.read(), "width", width.read());
  for (const each of [pwm, analog, count, width]) each.close();
}

function* buses() {
  const chip = new SMBus(bus);
  const bytes = new Uint8Array(4);
  chip.writeUint8(2, 7);
  chip.readBuffer(0, bytes.subarray(1));
  log("SMBus", bytes.join(), chip.readUint16(0, true), new CRC8(0x31, 0xff).checksum(bytes));
  chip.close();
  const absent = new I2C({ ...bus, address: 0x10 });
  log(failure(() => absent.read(1)));
  absent.close();

  const done = new Queue(1);
  const queued = new I2C.Async(bus);
  queued.read(bytes, (error, count) => done.trySend(`${error} ${count} ${bytes.join()}`));
  log("async", yield* done.receive());
  queued.close();

  const spi = new SPI({ clock: 18, out: 23, in: 19, select: 15, hz: 1_000_000 });
  spi.transfer(bytes);
  log("SPI", bytes.join());
  spi.close();

  const modem = new SerialPort({ ...device.Serial.default, baud: 9600 });
  yield* until(500);
  yield* modem.write("AT\r");
  log("modem", (yield* modem.readLine()).length, tenths());
  modem.close();
}

function* settings() {
  Preference.set("node", "name", "soil");
  log(Preference.get("node", "boots"), Preference.keys("node").sort().join(), config.room);
  const store = storage.open({ path: "node", format: "string" });
  log(store.read("name"), [...store].sort().join());
  store.close();

  yield* until(1000);
  log(new Date().toISOString().slice(0, 19), Math.floor(Time.ticks / 100), Math.floor(Time.microseconds / 1e5));
  Time.set(1e9);
  Time.timezone = -7200;
  log(new Date().toString(), new Date(2020, 1, 29, 23).toISOString());
  let ticks = 0;
  Timer.repeat((timer) => {
    trace("tick ", ++ticks, " ");
    if (ticks === 2) Timer.clear(timer);
  }, 100);
  System.setTimeout(() => trace(tenths(), "\n"), 300);
  Timer.delay(150);
  log("delayed", tenths());
  yield* until(1400);
}

function* network() {
  yield* new WiFiLink({ io: WiFi, SSID: "Home" }).join();
  const response = yield* httpRequest({ ...device.network.http, host: "api.example", path: "/a", body: "ping" });
  log(response.status, response.text);
  const mqtt = new MqttConnection({ ...device.network.mqtt, host: "broker.example", id: "node" });
  yield* mqtt.connect();
  yield* mqtt.subscribe("echo");
  yield* mqtt.publish("echo", "hello", { QoS: 1 });
  log((yield* mqtt.receive()).text);
  yield* mqtt.disconnect();
}

export default function main() {
  spawn({ name: "tour" }, function* () {
    yield* pins();
    yield* pulses();
    yield* buses();
    yield* settings();
    yield* network();
  });
}
