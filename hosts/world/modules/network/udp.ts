/** "embedded:io/socket/udp", after the SDK's driver for lwIP. */
import { isIPv4 } from "node:net";
import { isGroup, isLoopback, type UdpWire } from "../../network/datagram.js";
import { toInteger } from "../arguments.js";
import { type ByteBuffer, bytesOf, Handle, type IOOptions } from "../handle.js";

export interface UDPOptions extends IOOptions {
  port?: number;
  timeToLive?: number;
  onReadable?: (this: UDP, packets: number) => void;
}

export type Packet = ArrayBuffer & { address: string; port: number };

const FORMATS = ["buffer"];
const LONGEST = 65_507;

export default class UDP {
  readonly #handle: Handle;
  readonly #wire: UdpWire;
  readonly #packets: Packet[] = [];

  constructor(options: UDPOptions) {
    const handle = (this.#handle = new Handle("UDP", this, options, FORMATS));
    const { onReadable } = options;
    handle.checkCallback("onReadable", onReadable);
    handle.devices.network.station.requireStack();
    const port = handle.integer("port", options.port ?? 0, 0, 65535);
    if ("timeToLive" in options) handle.integer("timeToLive", options.timeToLive, 1, 255);
    const packets = this.#packets;
    const post = handle.deferred(() => void (packets.length > 0 && onReadable?.call(this, packets.length)));
    const wire = handle.devices.network.udp.bind(port, (bytes, from) => {
      packets.push(Object.assign(Uint8Array.from(bytes).buffer, { port: from.port, address: from.address }));
      post();
    });
    if (!wire) throw new Error(`bind failed: another UDP socket has port ${port}. Close it, or use another port.`);
    this.#wire = wire;
    handle.opened(Boolean(onReadable), wire.close);
  }

  /** Undefined if nothing has arrived. */
  read(): Packet | undefined {
    this.#handle.checkOpen();
    return this.#packets.shift();
  }

  write(buffer: ByteBuffer, address: string, port: number): void {
    const { station } = this.#handle.devices.network;
    const to = { address: checkedAddress(address), port: toInteger(port) & 0xffff };
    const bytes = Buffer.from(bytesOf(buffer));
    if (bytes.length > LONGEST) throw new Error(`UDP send failed: a datagram holds at most ${LONGEST} bytes.`);
    if (!isLoopback(to.address) && !station.checkJoined())
      throw new Error("UDP send failed: the chip has no address. Join Wi-Fi first.");
    this.#wire.send(bytes, to);
  }

  add(group: string): void {
    if (group === "255.255.255.255") throw new Error("broadcast is not multicast: it is heard without add().");
    this.#changeMembership(group, 1);
  }

  remove(group: string): void {
    this.#changeMembership(group, -1);
  }

  close(): void {
    this.#handle.close();
  }

  get format(): string {
    return FORMATS[0];
  }

  set format(format: string) {
    this.#handle.checkFormat(format);
  }

  #changeMembership(group: string, change: 1 | -1): void {
    const { udp } = this.#handle.devices.network;
    if (isGroup(checkedAddress(group))) udp.changeMembership(String(group), change);
    else this.#handle.note(`UDP ignores the group ${group}, which is not a multicast address.`);
  }
}

function checkedAddress(address: string): string {
  if (isIPv4(String(address))) return String(address);
  throw new RangeError(`invalid IP address: ${address} is not an IPv4 address. Resolve it first.`);
}
