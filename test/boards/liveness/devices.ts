import type { SimulatedDevices } from "xs-rtos/simulator";

export default function script(devices: SimulatedDevices): void {
  for (let i = 0; i < 4; i++) devices.at(50 + 223 * i, () => devices.serial(1).send(new Uint8Array(1024)));
}
