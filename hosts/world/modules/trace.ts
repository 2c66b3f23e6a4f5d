/** The global `trace`. */
import { isAnyArrayBuffer } from "node:util/types";
import { currentDevices } from "../devices/current.js";

export default function trace(...values: unknown[]): void {
  const text = values.map(String).join("");
  const devices = currentDevices();
  if (devices) devices.trace(text);
  else process.stderr.write(text);
}

/** Messages for xsbug's conversation pane, which here are lines of the log. */
function converse(message: unknown): void {
  trace(isAnyArrayBuffer(message) ? Buffer.from(message).toString("hex") : message, "\n");
}

trace.left = trace.center = trace.right = converse;
