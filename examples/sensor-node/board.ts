/**
 * The sensor node on an ESP32 or ESP8266, with a TMP102 and an HT16K33 on the board's default I2C pins.
 *
 *     xs-rtos flash examples/sensor-node/board.ts --target esp8266 wifi=Home key=secret host=192.168.1.10
 */
import device from "embedded:provider/builtin";
// @ts-expect-error @moddable/typings 5.6 does not have this module.
import WiFi from "embedded:network/interface/wifi";
import config from "mc/config";
import { HT16K33_ADDRESS, TMP102_ADDRESS } from "./drivers.js";
import { httpUplink } from "./http-uplink.js";
import { startSensorNode, type Uplink } from "./sensor-node.js";

// Values of a network interface's `connection`.
const DISCONNECTED = 200;
const HAS_ADDRESS = 500;

/** Joins on demand. Given `ssid`, Moddable would join by itself, but only once, and hold back sampling until it had. */
function overWiFi({ send, abort }: Uplink): Uplink {
  const wifi = new WiFi({});
  const network = config.key ? { SSID: config.wifi, password: config.key, secure: true } : { SSID: config.wifi };
  return {
    abort,
    send(report) {
      if (wifi.connection >= HAS_ADDRESS) return send(report);
      if (wifi.connection <= DISCONNECTED) wifi.connect(network);
      return Promise.reject(new Error(`joining ${config.wifi}`));
    },
  };
}

export default function main(): void {
  if (!config.wifi || !config.host) throw new Error("Flash with wifi=NAME key=PASSWORD host=SERVER.");
  const onBus = (address: number) => new device.io.I2C({ ...device.I2C.default, hz: 100_000, address });
  startSensorNode({
    sensor: onBus(TMP102_ADDRESS),
    display: onBus(HT16K33_ADDRESS),
    buttonPin: Number(config.button),
    uplink: overWiFi(httpUplink(config.host, Number(config.port), config.path)),
  });
}
