/** Moddable's Wi-Fi interface, with a join that waits. */
import { checkOptions, refuse } from "../core/checks.js";
import type { Op, Timeout } from "../core/op.js";
import { Exchange } from "../io/exchange.js";
import { construct, type IOClass } from "./client.js";

export interface WiFiLinkOptions {
  /** The default export of "embedded:network/interface/wifi". */
  io: IOClass;
  SSID: string;
  password?: string;
  channel?: number;
}

interface WiFi {
  readonly connection: number;
  readonly address: string | undefined;
  readonly SSID: string | undefined;
  readonly RSSI: number | undefined;
  connect(options: object): void;
  disconnect(): void;
  close(): void;
}

// Values of the interface's `connection`.
const DISCONNECTED = 200;
const HAS_ADDRESS = 500;

export class WiFiLink {
  /** @internal The tasks that wait share one attempt. */
  readonly joins: Join[] = [];
  /** @internal */
  readonly SSID: string;
  private readonly io: IOClass;
  private readonly network: object;
  private opened: WiFi | undefined;

  /** Leaves the radio as it is. */
  constructor(options: WiFiLinkOptions) {
    const subject = "new WiFiLink()";
    checkOptions(subject, options, "io SSID password channel");
    const { io, SSID, password, channel } = options;
    if (typeof io !== "function") refuse(subject, "io", 'the class in "embedded:network/interface/wifi"', io);
    if (typeof SSID !== "string" || !SSID) refuse(subject, "SSID", "the network's name", SSID);
    this.io = io;
    this.SSID = SSID;
    // The driver reads an option that is present and undefined as the text "undefined".
    this.network = { SSID, ...(password && { password, secure: true }), ...(channel !== undefined && { channel }) };
  }

  /**
   * Waits until the chip has an address on the network, which it may have already. Throws if the attempt fails. When
   * the last task that waits times out or is deleted, the attempt is called off.
   */
  join(): Op<undefined>;
  join(timeout: number | undefined): Op<undefined | Timeout>;
  join(timeout?: number): Op<unknown> {
    return new Join(this).call(timeout);
  }

  /**
   * Leaves the network, which ends every connection. A task that waits to join throws.
   * @readies
   */
  leave(): void {
    const { wifi } = this;
    wifi.disconnect();
    // The driver reports this later, and an instance that was still open would take it for the next join's failure.
    wifi.close();
    this.opened = undefined;
    this.settle("leave() was called meanwhile");
  }

  get isJoined(): boolean {
    return this.wifi.connection >= HAS_ADDRESS && this.wifi.SSID === this.SSID;
  }

  /** Undefined unless joined. */
  get address(): string | undefined {
    return this.isJoined ? this.wifi.address : undefined;
  }

  /** In dBm. Undefined unless joined. */
  get RSSI(): number | undefined {
    return this.isJoined ? this.wifi.RSSI : undefined;
  }

  /** @internal */
  attempt(join: Join): void {
    if (this.wifi.connection >= HAS_ADDRESS && !this.isJoined) this.leave();
    this.joins.push(join);
    if (this.isJoined) join.settle(undefined);
    else if (this.wifi.connection <= DISCONNECTED) this.wifi.connect(this.network);
  }

  private get wifi(): WiFi {
    return (this.opened ??= construct<WiFi>(this.io, { onChanged: () => this.changed() }));
  }

  private changed(): void {
    if (this.isJoined) this.settle(undefined);
    else if (this.wifi.connection <= DISCONNECTED) this.settle("it is out of reach, or refused the password");
  }

  private settle(failure: string | undefined): void {
    for (const join of this.joins) {
      join.settle(failure === undefined ? undefined : new Error(`Cannot ${join.describeWait()}: ${failure}.`));
    }
  }
}

class Join extends Exchange<undefined> {
  constructor(private readonly link: WiFiLink) {
    super();
  }

  describeWait(): string {
    return `join Wi-Fi "${this.link.SSID}"`;
  }

  protected begin(): void {
    this.link.attempt(this);
  }

  /** A failed attempt is called off too, since an ESP8266 would go on trying by itself. */
  protected end(): void {
    const { link } = this;
    const index = link.joins.indexOf(this);
    if (index < 0) return;
    link.joins.splice(index, 1);
    if (!this.hasSucceeded && link.joins.length === 0 && !link.isJoined) link.leave();
  }
}
