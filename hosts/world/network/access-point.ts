/** A Wi-Fi network, which outlasts the chip's boots. */
import { checkInteger, checkOptions, checkRange, refuse } from "../../../src/core/checks.js";

export interface AccessPointOptions {
  /** Default none. */
  password?: string;
  /** The ms from asking to join until the chip has its address. Default 1500, and 4000 for the battery. */
  joinTime?: number;
  /** In dBm. Default -60. */
  RSSI?: number;
  /** Default 6. */
  channel?: number;
}

/** @internal */
export type News = "faded" | "returned" | "dropped" | "changed";

/** In ms: the SDK scans every channel, and waits for an IPv6 address as well as DHCP's. */
const SLOW_JOIN = 4000;

export class SimulatedAccessPoint {
  /** @internal */
  readonly settings: Required<AccessPointOptions> = { password: "", joinTime: 1500, RSSI: -60, channel: 6 };
  /** @internal The ms that the estimate of energy charges for a join. */
  chargedJoinTime = SLOW_JOIN;
  /** @internal */
  isInReach = true;
  /** @internal */
  refusals = 0;
  /** @internal True of one that only `ssid=` has named, until a script gives it a password. */
  takesAnyPassword = false;

  /** @internal */
  constructor(
    readonly SSID: string,
    readonly BSSID: string,
    private readonly tell: (news: News) => void,
  ) {}

  /** Changes the options that are given, for the joins that follow. */
  set(options: AccessPointOptions): void {
    const subject = `accessPoint("${this.SSID}")`;
    checkOptions(subject, options, "password joinTime RSSI channel");
    const { settings } = this;
    const { password = settings.password, joinTime = settings.joinTime } = options;
    const { RSSI = settings.RSSI, channel = settings.channel } = options;
    if (typeof password !== "string") refuse(subject, "password", "a string", password);
    checkRange(subject, "joinTime", joinTime, 0, Infinity);
    checkInteger(subject, "RSSI", RSSI, -127, 0);
    checkInteger(subject, "channel", channel, 1, 13);
    Object.assign(settings, { password, joinTime, RSSI, channel });
    if (options.joinTime !== undefined) this.chargedJoinTime = joinTime;
    if (options.password !== undefined) this.takesAnyPassword = false;
    this.tell("changed");
  }

  /** Out of reach. A chip that has joined loses every packet, and notices after 6 s without a beacon. */
  disconnect(): void {
    if (!this.isInReach) return;
    this.isInReach = false;
    this.tell("faded");
  }

  connect(): void {
    if (this.isInReach) return;
    this.isInReach = true;
    this.tell("returned");
  }

  /** Throws the chip off, and tells it so. It may join again. */
  drop(): void {
    if (this.isInReach) this.tell("dropped");
  }

  /** Refuses the next `count` attempts to join. */
  refuse(count = 1): void {
    if (count !== Infinity) checkInteger(`accessPoint("${this.SSID}").refuse()`, "the count", count, 0, 2 ** 31);
    this.refusals = count;
    this.tell("changed");
  }
}
