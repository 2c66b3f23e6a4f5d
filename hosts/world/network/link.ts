/** One TCP connection to a scripted server. Each end learns of the other only through packets. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import { SimulatedConnection } from "./connection.js";
import { RECEIVE_WINDOW, type Wire, type WireEvents } from "./internet.js";
import type { SimulatedNetwork } from "./network.js";
import { Pipe } from "./pipe.js";
import { Route } from "./route.js";
import type { SimulatedServer } from "./server.js";

/** lwIP in the SDK's settings for the ESP32 repeats an unanswered SYN six times, 3 s apart. */
const SYN_INTERVAL = 3000;
const SYN_RETRIES = 6;
/** The sizes of TLS 1.2's two round trips, roughly, with a chain of two certificates. */
const TLS_FLIGHTS = [200, 3000, 130, 50];
const SERVER_WINDOW = 65_535;
/** A server forgets a connection that the chip has abandoned after this long, as TCP's keep-alive would have it. */
const HALF_OPEN_LIFE = 7_200_000;

/** The chip's end, and the pipes between the two. */
export class Link implements Wire {
  readonly route: Route;
  readonly toServer: Pipe;
  readonly toChip: Pipe;
  /** Undefined once the firmware can hear no more. */
  private events: WireEvents | undefined;
  private far: SimulatedConnection | undefined;
  private isSilenced = false;
  private isReset = false;
  private isEstablished = false;
  /** The next SYN, or the end of a half-open connection. */
  private timer: Appointment | undefined;

  constructor(
    wiring: Wiring,
    network: SimulatedNetwork,
    /** Asked at each SYN. "closed" is a machine that answers, with nothing on that port. */
    private readonly findServer: () => SimulatedServer | "closed" | undefined,
    private readonly isTls: boolean,
    events: WireEvents,
    /** The links that the chip's stack still works on. */
    private readonly live: Set<Link>,
  ) {
    this.events = events;
    this.route = new Route(wiring, network, () => {
      const server = findServer();
      return !this.isSilenced && (server === "closed" || Boolean(server?.isInReach));
    });
    this.toServer = new Pipe(this.route, "toServer", SERVER_WINDOW, {
      arrived: (bytes) => (this.isReset ? this.reset() : this.far!.arrived(bytes)),
      acknowledged: (count) => (count ? this.events?.acknowledged(count) : live.delete(this)),
      gaveUp: () => this.fail(),
    });
    this.toChip = new Pipe(this.route, "toChip", RECEIVE_WINDOW, {
      arrived: (bytes) => this.reachChip(bytes),
      acknowledged: () => {},
      gaveUp: () => this.far!.abandon(),
    });
    live.add(this);
    this.synchronize(0);
  }

  send(bytes: Uint8Array): void {
    this.toServer.send(bytes);
  }

  consumed(count: number): void {
    this.toChip.widen(count);
  }

  close(): void {
    this.events = undefined;
    if (this.isEstablished) this.toServer.close();
    else this.vanish();
  }

  /** The chip's end goes, with no word to the server. */
  vanish(): void {
    this.events = undefined;
    this.route.hasChip = false;
    this.toServer.stop();
    this.live.delete(this);
    this.setTimer(this.far?.isOpen ? HALF_OPEN_LIFE : Infinity, () => this.far!.abandon());
    if (!this.far?.isOpen) this.toChip.stop();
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

  private synchronize(retries: number): void {
    if (retries > SYN_RETRIES) return this.fail();
    this.setTimer(SYN_INTERVAL, () => this.synchronize(retries + 1));
    this.route.carry("toServer", 0, () => {
      const server = this.findServer() as SimulatedServer | "closed";
      if (server === "closed" || !server.accepts(this.isTls)) this.route.carry("toChip", 0, () => this.fail());
      else this.route.carry("toChip", 0, () => this.shakeHands(server, this.isTls ? 0 : TLS_FLIGHTS.length));
    });
  }

  /** A flight of TLS that is lost is tried again with the SYN. */
  private shakeHands(server: SimulatedServer, flight: number): void {
    if (this.isEstablished) return;
    if (flight < TLS_FLIGHTS.length) {
      const direction = flight % 2 ? "toChip" : "toServer";
      return this.route.carry(direction, TLS_FLIGHTS[flight], () => this.shakeHands(server, flight + 1));
    }
    this.isEstablished = true;
    this.setTimer(Infinity, () => {});
    this.events?.connected();
    this.far = new SimulatedConnection(this, server);
    server.accept(this.far);
  }

  private reachChip(bytes: Uint8Array | undefined): void {
    if (!bytes) this.events?.ended();
    else if (this.events) this.events.received(bytes);
    else this.toChip.widen(bytes.length);
  }

  private fail(): void {
    const { events } = this;
    this.vanish();
    events?.ended();
  }

  private setTimer(ms: number, action: () => void): void {
    if (this.timer) this.timer.action = null;
    this.timer = ms === Infinity ? undefined : this.route.after(ms, action);
  }
}
