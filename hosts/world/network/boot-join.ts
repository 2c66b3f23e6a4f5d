/** The model of ports/moddable/network-setup.js, which keeps a firmware that was given `ssid=` on that network. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import type { Credentials, LinkEvent, Station } from "./station.js";

// In ms, as there.
const ATTEMPT = 30_000;
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 30_000;
const CLOCK_PAUSE = 60_000;

export class BootJoin {
  /** The station's count after our own last order. Any other count means that the firmware has taken over. */
  private orders = 0;
  private pause = FIRST_PAUSE;
  private next: Appointment | undefined;
  private isParked = false;

  /** `setClock` returns false if it should be tried again. */
  constructor(
    private readonly wiring: Wiring,
    private readonly station: Station,
    private readonly credentials: Credentials,
    private readonly setClock: () => boolean,
  ) {
    station.listeners.add((event) => this.hear(event));
  }

  /** The first attempt takes no time. */
  start(): void {
    this.orders = this.station.orders;
    if (!this.station.joinAtOnce(this.credentials)) this.retry();
  }

  /** Call when a script has changed an access point. */
  resume(): void {
    if (this.isParked) this.after(this.pause, () => this.attempt());
  }

  private get isInCharge(): boolean {
    return this.station.hasPower && this.orders === this.station.orders;
  }

  private hear(event: LinkEvent): void {
    if (!this.isInCharge) return this.cancel();
    if (event === "associated") return;
    if (event !== "gotAddress") return this.after(0, () => this.retry());
    this.pause = FIRST_PAUSE;
    this.askTime();
  }

  private attempt(): void {
    this.after(ATTEMPT, () => this.retry());
    this.order(() => this.station.join(this.credentials));
  }

  private retry(): void {
    this.order(() => this.station.turnOff());
    this.cancel();
    this.isParked = this.pause === LONGEST_PAUSE && this.isAlone && !this.station.mayJoin(this.credentials);
    if (!this.isParked) this.after(this.pause, () => this.attempt());
    this.pause = Math.min(2 * this.pause, LONGEST_PAUSE);
  }

  private askTime(): void {
    this.cancel();
    if (!this.setClock()) this.after(CLOCK_PAUSE, () => void (this.isAlone ? this.setClock() : this.askTime()));
  }

  /** Whether nothing else will happen. Hopeless attempts must not hide a deadlock then, or keep a run from ending. */
  private get isAlone(): boolean {
    return this.wiring.board.nextTime === Infinity;
  }

  private order(action: () => void): void {
    const { next } = this;
    this.next = undefined;
    action();
    this.next = next;
    this.orders = this.station.orders;
  }

  private after(ms: number, action: () => void): void {
    const { board } = this.wiring;
    this.cancel();
    this.next = board.inHardware(board.time + ms, () => void (this.isInCharge && action()));
  }

  cancel(): void {
    if (this.next) this.next.action = null;
    this.isParked = false;
  }
}
