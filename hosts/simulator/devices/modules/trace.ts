/** The global `trace`. */
import { isArrayBuffer } from "./arguments.js";
import { currentDevices } from "./current.js";

export default function trace(...values: unknown[]): void {
  const text = values.map(String).join("");
  const devices = currentDevices();
  if (devices) devices.trace(text);
  else process.stderr.write(text);
}

/** Messages for xsbug's conversation pane, which here are lines of the log. */
function converse(message: unknown): void {
  trace(isArrayBuffer(message) ? Buffer.from(message).toString("hex") : message, "\n");
}

trace.left = trace.center = trace.right = converse;
