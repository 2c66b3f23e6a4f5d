/** One TCP connection between the chip and a script. Each end learns of the other only through packets. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import type { SimulatedConnection } from "./connection.js";
import { tcpLimits, type Wire, type WireEvents } from "./internet.js";
import type { SimulatedNetwork } from "./network.js";
import { Pipe } from "./pipe.js";
import { Route } from "./route.js";

/** lwIP in the SDK's settings for the ESP32 repeats an unanswered SYN six times, 3 s apart. Scripts do the same. */
const SYN_INTERVAL = 3000;
const SYN_RETRIES = 6;
const SERVER_WINDOW = 65_535;
/** A server forgets a connection that the chip has abandoned after this long, as TCP's keep-alive would have it. */
const HALF_OPEN_LIFE = 7_200_000;
/** Longer than an aborted connection's last frame can wait for the air. */
const ABORT_TIME = 100;

/** The chip's end, and the pipes between the two. The script's end is called the server, whichever began. */
export class Link implements Wire {
  readonly route: Route;
  readonly toServer: Pipe;
  readonly toChip: Pipe;
  /** Undefined while the firmware cannot hear. */
  events: WireEvents | undefined;
  far: SimulatedConnection | undefined;
  isEstablished = false;
  private isSilenced = false;
  private isReset = false;
  private isAborted = false;
  /** The next SYN, or the time to forget the connection. */
  private timer: Appointment | undefined;

  constructor(
    wiring: Wiring,
    network: SimulatedNetwork,
    /** As a note names the other end. */
    private readonly name: string,
    isInReach: () => boolean,
    /** The links that the chip's stack still works on. */
    private readonly live: Set<Link>,
  ) {
    const segmentLength = (): number => network.segmentLength();
    this.route = new Route(wiring, network, () => !this.isSilenced && isInReach());
    this.toServer = new Pipe(this.route, "toServer", {
      segmentLength,
      arrived: (bytes) => (this.isReset ? this.reset() : this.far!.arrived(bytes)),
      acknowledged: (count) => (count ? this.events?.acknowledged(count) : live.delete(this)),
      gaveUp: () => this.fail(),
    });
    this.toChip = new Pipe(this.route, "toChip", {
      segmentLength,
      arrived: (bytes) => this.reachChip(bytes),
      acknowledged: () => {},
      gaveUp: () => this.far!.abandon(),
    });
  }

  /** Calls `send` for each SYN, until the link is established or has gone. */
  synchronize(send: () => void, giveUp: () => void, retries = 0): void {
    if (retries > SYN_RETRIES) return giveUp();
    this.setTimer(SYN_INTERVAL, () => this.synchronize(send, giveUp, retries + 1));
    send();
  }

  /** The chip's stack now knows of it. */
  attach(events: WireEvents): void {
    this.events = events;
    this.live.add(this);
  }

  establish(): void {
    this.isEstablished = true;
    this.stopTimer();
    this.toServer.start(SERVER_WINDOW);
    this.toChip.start(tcpLimits(this.route.wiring).window);
    this.events?.connected();
  }

  send(bytes: Uint8Array): void {
    this.toServer.queue(bytes);
  }

  push(): void {
    this.toServer.push();
  }

  consumed(count: number): void {
    this.toChip.widen(count);
  }

  close(): void {
    this.events = undefined;
    if (!this.isEstablished) return this.vanish();
    if (!tcpLimits(this.route.wiring).abortsOnClose) return this.toServer.close();
    this.toServer.closeInHaste((isWhole) => (isWhole ? this.far!.arrived(undefined) : this.far!.wasReset()));
    this.isAborted = true;
    this.setTimer(ABORT_TIME, () => this.vanish());
  }

  abort(): void {
    this.events = undefined;
    this.toServer.stop();
    this.route.carry("toServer", 0, () => this.far!.wasReset());
    if (!this.isAborted) this.setTimer(ABORT_TIME, () => this.vanish());
    this.isAborted = true;
  }

  /** The firmware is about to take the chip off the network. What it did completes "The firmware…". */
  noteUnsent(deed: string): void {
    const { unsent } = this.toServer;
    if (unsent.length === 0 || !this.route.isOpen || !this.far?.isOpen || this.far.maySpare(unsent)) return;
    const remedy = "Wait for them, with a socket's drain() or MQTT's disconnect().";
    this.route.wiring.lose(`The firmware ${deed} before its last bytes for ${this.name} had left. ${remedy}`);
  }

  /** The chip's end goes, with no word to the server. */
  vanish(): void {
    this.events = undefined;
    this.route.hasChip = false;
    this.toServer.stop();
    this.live.delete(this);
    this.stopTimer();
    if (this.far?.isOpen) this.setTimer(HALF_OPEN_LIFE, () => this.far!.abandon());
    else this.toChip.stop();
  }

  /** The RST may be lost, and then answers the chip's next segment. */
  reset(): void {
    this.isReset = true;
    this.toChip.stop();
    this.route.carry("toChip", 0, () => this.fail());
  }

  silence(): void {
    this.isSilenced = true;
    this.toChip.stop();
  }

  serverClosed(): void {
    if (!this.route.hasChip) this.vanish();
  }

  /** The chip's stack has given up, or been refused. */
  fail(): void {
    const { events } = this;
    this.vanish();
    events?.lost();
  }

  /** lwIP resets a connection that brings data after its close. */
  private reachChip(bytes: Uint8Array | undefined): void {
    if (!bytes) this.events?.finished();
    else if (this.events) this.events.received(bytes);
    else this.abort();
  }

  private setTimer(ms: number, action: () => void): void {
    this.stopTimer();
    this.timer = this.route.after(ms, action);
  }

  private stopTimer(): void {
    if (this.timer) this.timer.action = null;
  }
}
