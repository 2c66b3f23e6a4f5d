/** Survives none of the failures that the race finder can inject. Tokens depend on this very code. */
import I2C from "embedded:io/i2c";
import WiFi from "embedded:network/interface/wifi";
import Preference from "preference";
import { delay, spawn, TIMEOUT } from "xs-rtos";
import { MqttConnection, WiFiLink } from "xs-rtos/net";
import type { SimulationOptions } from "xs-rtos/simulator";

export const options: SimulationOptions = {
  target: "esp32",
  devices(devices) {
    devices.storage.set("tank", "boots", 1);
    devices.i2c(0x29).connect();
    devices.network.accessPoint("Yard");
    devices.network.broker("broker.example");
  },
};

export default function main(): void {
  const boots = Preference.get("tank", "boots") as number | undefined;
  if (boots === undefined) throw new Error("the count of boots is lost");
  Preference.set("tank", "boots", boots + 1);

  const sensor = new I2C({ data: 21, clock: 22, hz: 100_000, address: 0x29 });
  const wifi = new WiFiLink({ io: WiFi, SSID: "Yard" });
  const mqtt = new MqttConnection({ host: "broker.example", id: "tank" });
  spawn({ name: "report" }, function* () {
    if ((yield* wifi.join(3000)) === TIMEOUT) throw new Error("no network");
    try {
      for (let count = 0; count < 3; count++) {
        sensor.read(2);
        if (count === 0 && (yield* mqtt.connect(3000)) === TIMEOUT) throw new Error();
        if ((yield* mqtt.publish("level", "80", {}, 3000)) === TIMEOUT) throw new Error();
        yield* delay(100);
      }
    } catch {
      throw new Error("a reading is lost");
    }
  });
}
