/** "wifi", the module from before ECMA-419. It shares its driver with the newer one. */
import { requireDevices } from "../../devices/current.js";
import type { LinkEvent, Station } from "../../network/station.js";
import { checkChannel, credentialsOf, listen } from "./wifi-driver.js";

interface Network {
  ssid: string;
  password?: string;
  channel?: number;
}

type Notify = (this: WiFi, message: string, code?: number) => void;

/** The ESP32's driver tries this many more times before it reports a failure. */
const RETRIES = 5;

const NOTICES: Record<LinkEvent, Parameters<Notify>> = {
  associated: ["connect"],
  gotAddress: ["gotIP"],
  disconnected: ["disconnect", 0],
  wrongPassword: ["disconnect", -1],
};

const stationFor = (call: string): Station => requireDevices(call).network.station;

export default class WiFi {
  static readonly Mode = Object.freeze({ off: -5, none: 0, station: 1, accessPoint: 2 });
  static readonly gotIP = "gotIP";
  static readonly lostIP = "lostIP";
  static readonly connected = "connect";
  static readonly disconnected = "disconnect";
  static readonly station_connect = "station_connect";
  static readonly station_disconnect = "station_disconnect";

  #stopListening: (() => void) | undefined;

  constructor(network?: Network, onNotify?: Notify) {
    if (network) WiFi.connect(network);
    if (onNotify) this.onNotify = onNotify;
  }

  set onNotify(callback: Notify | undefined) {
    this.close();
    if (callback)
      this.#stopListening = listen(requireDevices("new WiFi()"), (event) => callback.apply(this, NOTICES[event]));
  }

  /** The chip stays on the network. */
  close(): void {
    this.#stopListening?.();
    this.#stopListening = undefined;
  }

  /** With no network, it leaves the one that it is on. */
  static connect(network?: Network): void {
    const station = stationFor("WiFi.connect()");
    if (!network) return station.leave();
    const credentials = credentialsOf(String(network.ssid || ""), String(network.password || ""), RETRIES);
    if ("channel" in network) checkChannel(network.channel, Error);
    if (station.mode < 1) station.mode = 1;
    station.join(credentials);
  }

  static disconnect(): void {
    WiFi.connect();
  }

  /** Calls back for each access point, and then with null. With no arguments, it stops a scan. */
  static scan(options?: { channel?: number }, callback?: (found: object | null) => void): void {
    const { network, wiring } = requireDevices("WiFi.scan()");
    const { station } = network;
    if (options === undefined && !callback) return station.stopScan();
    if (station.isScanning) throw new Error("already scanning: wait for the callback's null.");
    if (typeof options !== "object" || !callback) throw new Error("invalid: WiFi.scan() needs options and a callback.");
    if (station.mode < 1) station.mode = 1;
    station.scan(options?.channel, (found) => {
      for (const { SSID, BSSID, settings } of found) {
        const bssid = Uint8Array.from(BSSID.split(":"), (digits) => parseInt(digits, 16)).buffer;
        const authentication = settings.password ? "wpa2_psk" : "none";
        callback({ ssid: SSID, rssi: settings.RSSI, channel: settings.channel, hidden: false, bssid, authentication });
      }
      callback(null);
      wiring.board.release(callback);
    });
  }

  static accessPoint(): never {
    throw new Error("The chip as an access point is not simulated, only as a station.");
  }

  static get mode(): number {
    return stationFor("WiFi.mode").mode;
  }

  static set mode(mode: number) {
    const station = stationFor("WiFi.mode");
    if (mode === 2 || mode === 3) WiFi.accessPoint();
    if (mode !== 1 && mode !== 0 && mode !== -5) throw new Error(`invalid mode: ${mode} is not one of WiFi.Mode.`);
    if (mode === 1) station.turnOn();
    else station.turnOff();
    station.mode = mode;
  }
}
