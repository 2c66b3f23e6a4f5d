/** The Wi-Fi driver and IP stack of one boot. Everything that the firmware has open on the network hangs on this. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import { HOW_TO_SCRIPT, type Wiring } from "../wiring.js";
import type { SimulatedAccessPoint } from "./access-point.js";
import type { SimulatedNetwork } from "./network.js";

export type LinkEvent = "associated" | "gotAddress" | "disconnected" | "wrongPassword";

export interface Credentials {
  readonly SSID: string;
  readonly password: string;
  /** How many more times the driver tries by itself before it reports a failure. */
  readonly retries: number;
}

export const MAC = "02:00:00:00:00:01";
export const GATEWAY = "192.168.4.1";
const LEASED_ADDRESS = "192.168.4.2";

/** An estimate, for listening on every channel. A join that finds no such network fails after it. */
const SCAN_TIME = 2000;
/** The rest of a join is DHCP. */
const SHARE_TO_ASSOCIATE = 0.75;
/** ESP-IDF's default. */
const BEACON_TIMEOUT = 6000;

export class Station {
  /** Called as an ISR would be. */
  readonly listeners = new Set<(event: LinkEvent) => void>();
  /** The open sockets, each with what tells it that the address has gone. */
  readonly sockets = new Set<{ linkLost(): void }>();
  /** The one that the chip is associated with. */
  accessPoint: SimulatedAccessPoint | undefined;
  address: string | undefined;
  staticAddress: string | undefined;
  /** As the older module numbers it. */
  mode = -5;
  hasPower = true;
  private isJoining = false;
  private hasTriedToJoin = false;
  /** The next step of a join, or the beacon's timeout. */
  private next: Appointment | undefined;
  private scanEnd: Appointment | undefined;

  constructor(
    private readonly wiring: Wiring,
    private readonly network: SimulatedNetwork,
  ) {}

  /** Whether a frame gets through. */
  get isOnAir(): boolean {
    return this.address !== undefined && this.accessPoint!.isInReach;
  }

  get isScanning(): boolean {
    return this.scanEnd !== undefined;
  }

  join(credentials: Credentials): void {
    if (this.accessPoint) this.leave();
    this.isJoining = this.hasTriedToJoin = true;
    this.showRadio();
    const found = this.network.find(credentials.SSID);
    if (!found?.isInReach) return this.after(SCAN_TIME, () => this.fail(credentials, "disconnected"));
    const { joinTime, password } = found.settings;
    this.after(joinTime * SHARE_TO_ASSOCIATE, () => {
      if (!found.isInReach) return this.fail(credentials, "disconnected");
      if (found.refusals > 0) {
        found.refusals--;
        return this.fail(credentials, "disconnected");
      }
      if (password !== credentials.password && !this.network.acceptsAnyone) {
        this.wiring.note(`The firmware's password for Wi-Fi "${found.SSID}" is not the access point's.`);
        return this.fail(credentials, "wrongPassword");
      }
      this.accessPoint = found;
      this.tell("associated");
      this.after(this.staticAddress ? 0 : joinTime * (1 - SHARE_TO_ASSOCIATE), () => this.takeAddress());
    });
  }

  /** As Moddable's own set-up leaves a firmware that was flashed with `ssid=`. */
  startJoined(accessPoint: SimulatedAccessPoint): void {
    this.hasTriedToJoin = true;
    this.mode = 1;
    this.accessPoint = accessPoint;
    this.takeAddress();
  }

  leave(event: LinkEvent = "disconnected"): void {
    const wasActive = this.isJoining || this.accessPoint !== undefined;
    this.cancelNext();
    this.isJoining = false;
    this.accessPoint = this.address = undefined;
    this.showRadio();
    this.network.internet.abandonAll();
    this.network.udp.carrier.abandonAll?.();
    for (const socket of this.sockets) socket.linkLost();
    if (wasActive) this.tell(event);
  }

  hear(accessPoint: SimulatedAccessPoint, news: "faded" | "returned" | "dropped"): void {
    if (accessPoint !== this.accessPoint) return;
    if (news === "dropped") this.leave();
    else if (news === "faded") this.after(BEACON_TIMEOUT, () => this.leave());
    else if (this.address) this.cancelNext();
    else this.after(0, () => this.takeAddress());
  }

  /** `done` runs in the event loop. */
  scan(channel: number | undefined, done: (found: SimulatedAccessPoint[]) => void): void {
    const { board } = this.wiring;
    this.scanEnd = board.inEventLoop(board.time + (channel ? SCAN_TIME / 13 : SCAN_TIME), () => {
      this.stopScan();
      done(this.network.inReach.filter(({ settings }) => !channel || settings.channel === channel));
    });
    this.showRadio();
  }

  stopScan(): void {
    if (this.scanEnd) this.scanEnd.action = null;
    this.scanEnd = undefined;
    this.showRadio();
  }

  /** Whether the chip has an address. */
  checkJoined(): boolean {
    if (!this.hasTriedToJoin) {
      this.wiring.note("The firmware used the network without joining Wi-Fi. Join first, or give it ssid=NAME.");
    }
    return this.address !== undefined;
  }

  /** Tells nobody: the firmware is gone, and the servers find out by their own timeouts. */
  powerOff(): void {
    this.hasPower = false;
    this.listeners.clear();
    this.sockets.clear();
    this.stopScan();
    this.leave();
  }

  private takeAddress(): void {
    this.address = this.staticAddress ?? LEASED_ADDRESS;
    this.isJoining = false;
    this.showRadio();
    this.tell("gotAddress");
    if (!this.accessPoint!.isInReach) this.hear(this.accessPoint!, "faded");
  }

  private fail(credentials: Credentials, event: LinkEvent): void {
    const { SSID, retries } = credentials;
    if (!this.network.find(SSID)) this.wiring.note(`No access point is named "${SSID}". ${HOW_TO_SCRIPT}`);
    if (retries > 0) this.join({ ...credentials, retries: retries - 1 });
    else this.leave(event);
  }

  private tell(event: LinkEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  private showRadio(): void {
    this.network.radio.rest(this.isJoining || this.scanEnd ? "joining" : this.address ? "connected" : "off");
  }

  private after(ms: number, action: () => void): void {
    const { board } = this.wiring;
    this.cancelNext();
    if (ms !== Infinity) this.next = board.inHardware(board.time + ms, action);
  }

  private cancelNext(): void {
    if (this.next) this.next.action = null;
    this.next = undefined;
  }
}
