/**
 * A sensor node, with a TMP102 and an HT16K33 on the board's default I2C pins. The same file runs everywhere:
 *
 *     xs-rtos run main.ts --devices world.ts --for 10000
 *     xs-rtos flash main.ts --target esp8266/nodemcu host=192.168.1.10
 *
 * To flash it, first copy secrets.example.json to secrets.json, and put in your own network.
 */
import WiFi from "embedded:network/interface/wifi";
import config from "mc/config";
import { WiFiLink } from "xs-rtos/net";
import { HT16K33_ADDRESS, TMP102_ADDRESS } from "./drivers.js";
import { post, type SensorNode, startSensorNode } from "./sensor-node.js";

export default function main(): SensorNode {
  const onBus = (address: number) => new device.io.I2C({ ...device.I2C.default, hz: 100_000, address });
  // Given `ssid`, the chip would join by itself, but hold back sampling for up to 15 s while it did.
  const wifi = new WiFiLink({ io: WiFi, SSID: config.wifi, password: config.key });
  const server = { host: config.host, port: config.port, path: config.path };
  return startSensorNode({
    sensor: onBus(TMP102_ADDRESS),
    display: onBus(HT16K33_ADDRESS),
    buttonPin: config.button,
    send: (report) => post(wifi, server, report),
  });
}
