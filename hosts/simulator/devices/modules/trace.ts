/** The global `trace`. */
import { currentDevices } from "./current.js";

export default function trace(...values: unknown[]): void {
  const text = values.map(String).join("");
  const devices = currentDevices();
  if (devices) devices.trace(text);
  else process.stderr.write(text);
}
