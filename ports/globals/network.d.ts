// What SDK 8.2.3 has of the network, and @moddable/typings lacks. It must come before those, since the first
// declaration of `device` is the one that counts.

declare module "embedded:network/interface/wifi" {
  export interface AccessPoint {
    SSID: string;
    BSSID: string;
    RSSI: number;
    channel: number;
    security: string;
  }

  export default class WiFi {
    constructor(options: { onChanged?: (this: WiFi, property: "connection" | "address") => void });
    connect(options: { SSID: string; password?: string; secure?: boolean; channel?: number }): void;
    disconnect(): void;
    scan(options: {
      channel?: number;
      onFound: (this: WiFi, found: AccessPoint) => void;
      onComplete?: (this: WiFi) => void;
    }): void;
    configure(options: {
      hostname?: string;
      static?: { address: string; mask: string; gateway: string } | false;
    }): void;
    close(): void;
    /** 200 is disconnected, 300 connecting, 400 associated, and 500 has an address. */
    readonly connection: number;
    readonly address: string | undefined;
    readonly MAC: string | undefined;
    readonly SSID: string | undefined;
    readonly BSSID: string | undefined;
    readonly RSSI: number | undefined;
    readonly channel: number | undefined;
  }
}

interface DeviceNetworkClient<Client> {
  io: Client;
  dns: { io: typeof import("embedded:network/dns/resolver/udp").default; servers: string[]; socket: object };
  socket: { io: typeof import("embedded:io/socket/tcp").default };
  port?: number;
}

/** Each member is there once its manifest is included. */
interface DeviceNetwork {
  http: DeviceNetworkClient<typeof import("embedded:network/http/client").default>;
  https: DeviceNetworkClient<typeof import("embedded:network/http/client").default>;
  mqtt: DeviceNetworkClient<typeof import("embedded:network/mqtt/client").default>;
  mqtts: DeviceNetworkClient<typeof import("embedded:network/mqtt/client").default>;
}

// eslint-disable-next-line no-var
declare var device: typeof import("embedded:provider/builtin").default & { network: DeviceNetwork };
