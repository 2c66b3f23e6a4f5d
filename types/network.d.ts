/** The network classes of Moddable SDK 8.2.3, and `device.network`. */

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

declare module "embedded:io/socket/tcp" {
  import { type Buffer, IO, type IOOptions } from "embedded:io/_common";

  export interface Options extends IOOptions<"number" | "buffer"> {
    address?: string;
    host?: string;
    port?: number;
    /** A socket from a listener, whose connection the new one takes over. */
    from?: TCP;
    nodelay?: boolean;
    onReadable?: (this: TCP, count: number) => void;
    onWritable?: (this: TCP, room: number) => void;
    onError?: (this: TCP) => void;
  }

  export default class TCP extends IO<"number" | "buffer"> {
    constructor(options: Options);
    readonly remoteAddress: string | undefined;
    readonly remotePort: number | undefined;
    /** Each gives undefined if nothing has arrived, so call it from `onReadable`. */
    read(): number | ArrayBuffer;
    read(count: number): ArrayBuffer;
    read(into: Buffer): number;
    /** Returns the room that is left. */
    write(bytes: number | Buffer, options?: { more?: boolean; byteLength?: number }): number;
  }
}

declare module "embedded:io/socket/tcp/tls" {
  import TCP, { type Options as TCPOptions } from "embedded:io/socket/tcp";

  export interface Options extends TCPOptions {
    TCP?: { io: typeof TCP };
    secure?: object;
  }

  export default class TLSSocket extends TCP {
    constructor(options: Options);
  }
}

declare module "embedded:io/socket/udp" {
  import { type Buffer, IO, type IOOptions } from "embedded:io/_common";

  export interface Options extends IOOptions<"buffer"> {
    port?: number;
    address?: string;
    multicast?: string;
    timeToLive?: number;
    onReadable?: (this: UDP, packets: number) => void;
    onError?: (this: UDP) => void;
  }

  export default class UDP extends IO<"buffer"> {
    constructor(options: Options);
    read(): ArrayBuffer & { address: string; port: number };
    write(bytes: Buffer, address: string, port: number): void;
    /** Joins a multicast group. */
    add(address: string): void;
    remove(address: string): void;
  }
}

declare module "embedded:io/socket/listener" {
  import { IO, type IOOptions } from "embedded:io/_common";
  import type TCP from "embedded:io/socket/tcp";

  export interface Options extends IOOptions<"socket/tcp"> {
    port?: number;
    address?: string;
    onReadable?: (this: Listener, connections: number) => void;
  }

  export default class Listener extends IO<"socket/tcp"> {
    constructor(options: Options);
    readonly port: number;
    read(): TCP | undefined;
  }
}

declare module "embedded:network/dns/resolver/udp" {
  export default class Resolver {
    constructor(options: { io?: unknown; servers: readonly string[]; socket: object });
    resolve(options: {
      host: string;
      onResolved?: (this: Resolver, host: string, address: string) => void;
      onError?: (this: Resolver, host: string) => void;
    }): void;
    close(): void;
  }
}

declare module "embedded:network/http/client" {
  import type { Buffer } from "embedded:io/_common";

  export interface ClientOptions extends DeviceClientOptions {
    onError?: (this: HTTPClient, error?: unknown) => void;
  }

  export interface RequestOptions {
    method?: string;
    path?: string;
    headers?: ReadonlyMap<string, unknown>;
    /** The response's headers to keep, in lower case. */
    headersMask?: readonly string[];
    onHeaders?: (this: HTTPRequest, status: number, headers: Map<string, string>, statusText: string) => void;
    onReadable?: (this: HTTPRequest, count: number) => void;
    onWritable?: (this: HTTPRequest, room: number) => void;
    onDone?: (this: HTTPRequest, error: Error | null) => void;
  }

  export interface HTTPRequest {
    /** Each gives undefined outside the response's body, so call it from `onReadable`. */
    read(count?: number): ArrayBuffer;
    read(into: Buffer): number;
    /** Returns the room that is left. Writing nothing ends a chunked body. */
    write(bytes?: Buffer): number;
  }

  export default class HTTPClient {
    constructor(options: ClientOptions);
    request(options: RequestOptions): HTTPRequest;
    close(): void;
  }
}

declare module "embedded:network/mqtt/client" {
  import { type Buffer, IO, type IOOptions } from "embedded:io/_common";

  /** Only the first part of a message has more than `more`. */
  export interface MessagePart {
    more: boolean;
    topic: string;
    QoS: number;
    byteLength: number;
  }

  export interface Control {
    operation: number;
    id?: number;
    returnCode?: number;
    payload?: number[];
  }

  export interface Options extends DeviceClientOptions, IOOptions<"buffer"> {
    id?: string;
    user?: string;
    password?: string | ArrayBuffer;
    clean?: boolean;
    /** In ms. */
    keepAlive?: number;
    /** @deprecated Now `keepAlive`. */
    keepalive?: number;
    will?: { topic?: string; message?: string | ArrayBuffer; QoS?: number; retain?: boolean };
    onReadable?: (this: MQTTClient, count: number, part: MessagePart) => void;
    onWritable?: (this: MQTTClient, room: number) => void;
    onControl?: (this: MQTTClient, control: Control) => void;
    /** The SDK accepts it, and never calls it. */
    onClose?: (this: MQTTClient) => void;
    onError?: (this: MQTTClient, error?: undefined) => void;
  }

  export interface WriteOptions {
    /** Default `PUBLISH`. */
    operation?: number;
    id?: number;
    topic?: string;
    QoS?: number;
    retain?: boolean;
    duplicate?: boolean;
    /** That of the whole message, if it is written in parts. */
    byteLength?: number;
    items?: readonly { topic: string; QoS?: number }[];
  }

  export default class MQTTClient extends IO<"buffer"> {
    static readonly CONNECT: 1;
    static readonly CONNACK: 2;
    static readonly PUBLISH: 3;
    static readonly PUBACK: 4;
    static readonly PUBREC: 5;
    static readonly PUBREL: 6;
    static readonly PUBCOMP: 7;
    static readonly SUBSCRIBE: 8;
    static readonly SUBACK: 9;
    static readonly UNSUBSCRIBE: 10;
    static readonly UNSUBACK: 11;
    static readonly PINGREQ: 12;
    static readonly PINGRESP: 13;
    static readonly DISCONNECT: 14;
    constructor(options: Options);
    read(count?: number): ArrayBuffer;
    read(into: Buffer): number;
    /** Returns the room that is left. */
    write(payload: Buffer | null | undefined, options?: WriteOptions): number;
  }
}

/** Spreading a member of `device.network` supplies all but `host`. */
interface DeviceClientOptions {
  io?: unknown;
  dns: object;
  socket: object;
  host: string;
  port?: number;
}

interface DeviceNetworkClient<Client, Socket = typeof import("embedded:io/socket/tcp").default> {
  /** The SDK's own JavaScript. A simulation takes it from `MODDABLE`, and xs-rtos/net does not use it. */
  io: Client;
  dns: { io: typeof import("embedded:network/dns/resolver/udp").default; servers: string[]; socket: object };
  socket: { io: Socket };
  /** Only `https` has one. */
  port?: number;
}

type DeviceDatagramClient = DeviceNetworkClient<
  import("embedded:io/_common").Untyped,
  typeof import("embedded:io/socket/udp").default
>;

/** On a chip, each member is there once its manifest is included. A build includes those that the firmware names. */
interface DeviceNetwork {
  http: DeviceNetworkClient<typeof import("embedded:network/http/client").default>;
  https: DeviceNetworkClient<typeof import("embedded:network/http/client").default>;
  mqtt: DeviceNetworkClient<typeof import("embedded:network/mqtt/client").default>;
  mqtts: DeviceNetworkClient<typeof import("embedded:network/mqtt/client").default>;
  ws: DeviceNetworkClient<import("embedded:io/_common").Untyped>;
  wss: DeviceNetworkClient<import("embedded:io/_common").Untyped>;
  ntp: { client: Omit<DeviceDatagramClient, "port"> & { servers: string[] } };
  dnssd: Pick<DeviceDatagramClient, "io" | "socket">;
}
