/** The model of ports/moddable/network-setup.js, which keeps a firmware that was given `ssid=` on that network. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import type { SimulatedAccessPoint } from "./access-point.js";
import type { Credentials, LinkEvent, Station } from "./station.js";

// In ms, as there.
const LONGEST_BEFORE_MAIN = 15_000;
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
    private readonly accessPoint: SimulatedAccessPoint,
    private readonly credentials: Credentials,
    private readonly setClock: () => boolean,
  ) {
    station.listeners.add((event) => this.hear(event));
  }

  /** What a chip would do before `main` takes no time. */
  start(): void {
    const { station, credentials } = this;
    this.orders = station.orders;
    if (this.accessPoint.settings.joinTime > LONGEST_BEFORE_MAIN) this.attempt();
    else if (!station.joinAtOnce(this.accessPoint, credentials)) this.retry();
  }

  /** Call when a script has changed an access point. */
  resume(): void {
    if (this.isParked) this.after(this.pause, () => this.attempt());
  }

  cancel(): void {
    if (this.next) this.next.action = null;
    this.isParked = false;
  }

  private get isInCharge(): boolean {
    return this.orders === this.station.orders;
  }

  private hear(event: LinkEvent): void {
    if (!this.isInCharge) return this.cancel();
    if (event === "associated") return;
    if (event !== "gotAddress") return this.after(0, () => this.retry());
    this.pause = FIRST_PAUSE;
    this.askTime();
  }

  private attempt(): void {
    this.station.join(this.credentials);
    this.orders = this.station.orders;
    this.after(ATTEMPT, () => this.retry());
  }

  private retry(): void {
    this.station.turnOff();
    this.orders = this.station.orders;
    this.cancel();
    this.isParked = this.pause === LONGEST_PAUSE && this.isAlone && this.isHopeless;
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

  private get isHopeless(): boolean {
    const { isInReach, refusals, settings } = this.accessPoint;
    if (!isInReach || refusals === Infinity || settings.joinTime > ATTEMPT) return true;
    return !this.station.takesPassword(this.accessPoint, this.credentials);
  }

  private after(ms: number, action: () => void): void {
    const { board } = this.wiring;
    this.cancel();
    this.next = board.inHardware(board.time + ms, () => void (this.isInCharge && action()));
  }
}
