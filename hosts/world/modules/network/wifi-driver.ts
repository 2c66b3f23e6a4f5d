/** What Moddable's two Wi-Fi modules share. */
import type { SimulatedDevices } from "../../devices/devices.js";
import type { Credentials, LinkEvent } from "../../network/station.js";

/** Calls `callback` from the event loop for each of the driver's events, until the returned function is called. */
export function listen({ network, wiring }: SimulatedDevices, callback: (event: LinkEvent) => void): () => void {
  const { listeners } = network.station;
  const { board } = wiring;
  const listener = (event: LinkEvent): void =>
    void board.inEventLoop(board.time, () => void (listeners.has(listener) && callback(event)));
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function credentialsOf(SSID: string, password: string, retries: number): Credentials {
  if (!SSID) throw new Error("ssid required: give the network's name.");
  if (Buffer.byteLength(SSID) > 32) throw new Error("ssid too long - 32 bytes max");
  if (Buffer.byteLength(password) > 64) throw new Error("password too long - 64 bytes max");
  return { SSID, password, retries };
}

export function checkChannel(channel: unknown, Failure: ErrorConstructor): void {
  if (!(Number(channel) >= 1 && Number(channel) < 14)) throw new Failure(`invalid channel: ${channel} is not 1 to 13.`);
}
