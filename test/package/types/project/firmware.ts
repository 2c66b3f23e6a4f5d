/** Moddable code as people write it. It is checked, and never run. */
import { CRC16 } from "crc";
import Analog from "embedded:io/analog";
import Digital from "embedded:io/digital";
import I2C from "embedded:io/i2c";
import PulseWidth from "embedded:io/pulsewidth";
import SMBus from "embedded:io/smbus";
import TCP from "embedded:io/socket/tcp";
import WiFi from "embedded:network/interface/wifi";
import MQTTClient from "embedded:network/mqtt/client";
import Axp from "embedded:peripheral/Power/axp192";
import Clock from "embedded:RTC/DS3231";
import BMP280, { Config } from "embedded:sensor/Barometer-Temperature/BMP280";
import SHT3x from "embedded:sensor/Humidity-Temperature/SHT3x";
import TMP102 from "embedded:sensor/Temperature/TMP102";
import keyValue from "embedded:storage/key-value";
import config from "mc/config";
import Net from "net";
import Preference from "preference";
import Time from "time";
import Timer from "timer";
import { v4 } from "uuid";
import WebStorage from "webstorage";
import { log, spawn } from "xs-rtos";
import { httpRequest, WiFiLink } from "xs-rtos/net";
import { SerialPort } from "xs-rtos/serial";

export function buses(): number[] {
  const i2c: I2C = new device.I2C.default.io({ ...device.I2C.default, hz: 400_000, address: 0x44, timeout: 50 });
  const count = i2c.read(new Uint8Array(2));
  const [first] = new Uint8Array(i2c.writeRead(Uint8Array.of(0), 2));
  i2c.close();
  new I2C.Async({ data: 21, clock: 22, hz: 100_000, address: 1 }).read(2, (error, bytes) => log(`${bytes.byteLength}`));
  const smbus = new SMBus({ ...device.I2C.default, hz: 100_000, address: 0x48, stop: true });
  smbus.writeBuffer(1, [2, 3]);
  const spi = new device.io.SPI({ ...device.SPI.default, hz: 1_000_000, select: 5 });
  spi.close();
  new SerialPort({ ...device.Serial.default, baud: 9600 });
  new device.io.Serial({ receive: 16, baud: 9600, format: "buffer" }).write(ArrayBuffer.fromString("AT"));
  return [count, first, smbus.readUint16(0, true), new CRC16(0x1021).checksum(spi.read(2))];
}

export function pins(): number {
  const led = new Digital({ pin: device.pin.led, mode: Digital.Output, activeLow: true });
  new Digital({
    pin: 0,
    mode: Digital.InputPullUp,
    edge: Digital.Rising | Digital.Falling,
    onReadable() {
      led.write(this.read() ^ 1);
    },
  });
  new device.io.PWM({ pin: 4, hz: 50, resolution: 12 }).close();
  return new Analog({ pin: 34 }).read() + (new PulseWidth({ pin: 5, edges: PulseWidth.RisingToFalling }).read() ?? 0);
}

export function drivers(): number[] {
  const sensor = { ...device.I2C.default, io: device.io.SMBus };
  const barometer: BMP280 = new BMP280({ sensor });
  barometer.configure({ mode: Config.Mode.NORMAL });
  new Clock({ clock: sensor }).time = Date.now();
  new Axp({ peripheral: sensor }).close();
  const { hygrometer } = new SHT3x({ sensor: device.I2C.default }).sample();
  return [barometer.sample().barometer.pressure, hygrometer.humidity, new TMP102({ sensor }).sample().temperature];
}

export function network(): void {
  new WiFiLink({ io: WiFi, SSID: config.ssid });
  new TCP({ address: Net.get("IP")!, port: 80 }).write(new Uint8Array(1), { more: true });
  new device.network.http.io({ ...device.network.http, host: config.host }).request({
    onReadable(count) {
      trace(String.fromArrayBuffer(this.read(count)));
    },
  });
  new MQTTClient({
    ...device.network.mqtt,
    host: "broker",
    onControl({ operation }) {
      if (operation === MQTTClient.CONNACK)
        this.write(null, { operation: MQTTClient.SUBSCRIBE, items: [{ topic: "a" }] });
    },
  });
  spawn({}, function* () {
    log(`${(yield* httpRequest({ ...device.network.https, host: "example.com" })).status}`);
  });
}

export default function main(): void {
  const store = keyValue.open({ path: "node", format: "uint32" });
  store.write("boots", (store.read("boots") ?? 0) + 1);
  new WebStorage(store);
  Preference.set("node", "id", v4().toUpperCase());
  Timer.clear(Timer.set(() => console.log(Time.ticks, new TextEncoder().encode("a")), 5));
  const timer: ReturnType<typeof setTimeout> = setTimeout(() => System.restart(), 5);
  clearTimeout(timer);
}
