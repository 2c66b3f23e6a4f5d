/** Importing this defines the globals that Moddable's hosts give firmware. */
import device from "./builtin.js";
import { currentDevices } from "./current.js";

function trace(...values: unknown[]): void {
  const text = values.map(String).join("");
  const devices = currentDevices();
  if (devices) devices.trace(text);
  else process.stderr.write(text);
}

Object.assign(globalThis, { device, trace });
