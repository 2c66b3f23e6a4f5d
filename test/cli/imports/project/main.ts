import { report } from "app/report";
import Thermometer from "embedded:sensor/Temperature/Example";
import config from "mc/config";
import { delay, spawn } from "xs-rtos";

export default function main(): void {
  const thermometer = new Thermometer({ sensor: { ...device.I2C.default, io: device.io.SMBus } });
  spawn({ name: "sample" }, function* () {
    for (let count = 0; count < 2; count++) {
      console.log(report(config.room, thermometer.sample().temperature));
      yield* delay(config.period);
    }
  });
}
