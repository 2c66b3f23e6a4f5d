/** "embedded:network/interface/wifi" */
import { isIPv4 } from "node:net";
import { Handle, type IOOptions } from "../handle.js";
import { type LinkEvent, MAC, type Station } from "../../network/station.js";
import { checkChannel, credentialsOf, listen } from "./wifi-driver.js";

interface WiFiOptions extends IOOptions {
  onChanged?: (this: WiFi, property: "connection" | "address") => void;
}

interface ScanOptions {
  channel?: number;
  onFound(this: WiFi, found: object): void;
  onComplete?: (this: WiFi) => void;
}

const DISCONNECTED = 200;
const CONNECTING = 300;
const ASSOCIATED = 400;
const HAS_ADDRESS = 500;

const CONNECTION_AFTER: Record<LinkEvent, number> = {
  associated: ASSOCIATED,
  gotAddress: HAS_ADDRESS,
  disconnected: DISCONNECTED,
  wrongPassword: DISCONNECTED,
};

export default class WiFi {
  readonly #handle: Handle;
  /** Each instance has its own, which follows the driver's events as the event loop delivers them. */
  #connection: number;
  #isScanning = false;

  constructor(options: WiFiOptions) {
    const handle = (this.#handle = new Handle("WiFi", this, options, []));
    const { onChanged } = options;
    handle.checkCallback("onChanged", onChanged);
    const station = this.#station;
    station.makeDriver();
    this.#connection = station.address ? HAS_ADDRESS : station.accessPoint ? ASSOCIATED : DISCONNECTED;
    let isOpen = true;
    const stopListening = listen(handle.devices, (event) => {
      if (this.#connection === CONNECTION_AFTER[event]) return;
      this.#connection = CONNECTION_AFTER[event];
      onChanged?.call(this, "connection");
      if (event === "gotAddress" && isOpen) onChanged?.call(this, "address");
    });
    handle.opened(false, () => {
      isOpen = false;
      stopListening();
      if (this.#isScanning) station.stopScan();
    });
  }

  connect(options: { SSID: string; password?: string; channel?: number }): void {
    const station = this.#station;
    if (this.#connection === CONNECTING) throw new Error("already connecting: wait for onChanged, or disconnect().");
    if (!("SSID" in options)) throw new Error("SSID required: give connect() the network's name.");
    // As the driver does, this reads an option that is present and undefined as text.
    const credentials = credentialsOf(String(options.SSID), "password" in options ? String(options.password) : "", 0);
    if ("channel" in options) checkChannel(options.channel, RangeError);
    if (this.#connection === DISCONNECTED) this.#connection = CONNECTING;
    station.join(credentials);
  }

  /** It calls no `onChanged` of this instance. */
  disconnect(): void {
    this.#station.leave();
    this.#connection = DISCONNECTED;
  }

  scan(options: ScanOptions): void {
    const station = this.#station;
    const { board } = this.#handle.devices.wiring;
    const { onFound, onComplete, channel } = options;
    if (station.isScanning) throw new Error("already scanning: wait for onComplete.");
    if (typeof onFound !== "function") throw new Error("onFound required: scan() reports through it.");
    this.#isScanning = true;
    station.scan(channel, (found) => {
      this.#isScanning = false;
      for (const { SSID, BSSID, settings } of found) {
        const security = settings.password ? "wpa2_psk" : "none";
        onFound.call(this, { SSID, BSSID, RSSI: settings.RSSI, channel: settings.channel, security });
      }
      onComplete?.call(this);
      board.release(options);
    });
  }

  /** A static address spares the next join its DHCP. */
  configure(options: { hostname?: string; static?: Record<"address" | "mask" | "gateway", string> | false }): void {
    const station = this.#station;
    if (!("static" in options)) return;
    const given = options.static || undefined;
    const wrong = given && (["address", "mask", "gateway"] as const).find((name) => !isIPv4(String(given[name])));
    if (wrong) throw new RangeError(`invalid ${wrong}: ${given[wrong]} is not an IPv4 address.`);
    station.static = given && { address: given.address, gateway: given.gateway };
  }

  close(): void {
    this.#handle.close();
  }

  get connection(): number {
    void this.#station;
    return this.#connection;
  }

  get address(): string | undefined {
    return this.#station.address;
  }

  get MAC(): string {
    void this.#station;
    return MAC;
  }

  get SSID(): string | undefined {
    return this.#station.accessPoint?.SSID;
  }

  get BSSID(): string | undefined {
    return this.#station.accessPoint?.BSSID;
  }

  get RSSI(): number | undefined {
    return this.#station.accessPoint?.settings.RSSI;
  }

  get channel(): number | undefined {
    return this.#station.accessPoint?.settings.channel;
  }

  /** Throws once closed. */
  get #station(): Station {
    return this.#handle.devices.network.station;
  }
}
