/** "net" */
import { requireDevices } from "../../devices/current.js";
import { resolve } from "../../network/resolve.js";
import { GATEWAY, MAC } from "../../network/station.js";

/** lwIP's default. */
const QUERIES = 4;

export default class Net {
  static get(property: string, nic = "station"): string | number | string[] | undefined {
    const { station } = requireDevices("Net.get()").network;
    const { address, accessPoint } = station;
    if (nic === "ap" || nic === "ethernet") return undefined;
    switch (property) {
      case "IP":
        return address;
      case "MAC":
        return MAC;
      case "SSID":
        return accessPoint?.SSID;
      case "BSSID":
        return accessPoint?.BSSID.toUpperCase();
      case "RSSI":
        return accessPoint?.settings.RSSI;
      case "CHANNEL":
        return accessPoint?.settings.channel;
      case "DNS":
        return address && !station.static ? [GATEWAY] : [];
      default:
        return undefined;
    }
  }

  static resolve(host: string, callback: (name: string, address: string | undefined) => void): void {
    const name = String(host);
    const servers = Array<string>(QUERIES).fill(GATEWAY);
    resolve(requireDevices("Net.resolve()"), name, servers, (address) => callback(name, address));
  }
}
