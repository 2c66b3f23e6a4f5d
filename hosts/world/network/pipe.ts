/** One direction of a TCP connection: a segment at a time, sent again until it is acknowledged. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Direction, Route } from "./route.js";

/** These follow lwIP in the SDK's settings for the ESP32, but for the back-off, which is an estimate. */
export const SEGMENT_LENGTH = 1436;
const MAX_RETRIES = 12;
const FIRST_RETRY = 1000;
const LONGEST_RETRY = 64_000;

export interface PipeEnds {
  /** The most bytes for the next segment. */
  segmentLength(): number;
  /** At the far end. Undefined is the end of the stream. */
  arrived(bytes: Uint8Array | undefined): void;
  acknowledged(count: number): void;
  gaveUp(): void;
}

/** A segment that is not acknowledged yet. */
interface Flight {
  /** Undefined for the end of the stream. */
  readonly bytes: Uint8Array | undefined;
  hasArrived: boolean;
  retries: number;
  /** When the sender has finished with its latest attempt. */
  leavesAt: number;
  retry?: Appointment;
}

export class Pipe {
  private readonly queued: Uint8Array[] = [];
  private state: "open" | "closing" | "stopped" = "open";
  /** How many more bytes the far end can hold. Undefined until the connection is made. */
  private window: number | undefined;
  private flight: Flight | undefined;

  constructor(
    private readonly route: Route,
    private readonly direction: Direction,
    private readonly ends: PipeEnds,
  ) {}

  /** The bytes that have never left the sender, unless the far end or a lost segment is what holds them up. */
  get unsent(): Buffer {
    if (this.state === "stopped" || this.flight?.retries) return Buffer.alloc(0);
    return Buffer.concat(this.window ? [...this.leaving, ...this.queued] : this.leaving);
  }

  /** The segment that the sender has yet to finish with, if there is one. */
  private get leaving(): Uint8Array[] {
    const { flight } = this;
    return flight?.bytes && this.route.wiring.board.time < flight.leavesAt ? [flight.bytes] : [];
  }

  start(window: number): void {
    this.window = window;
    this.push();
  }

  /** The bytes go at the next `push()`, or the next acknowledgement. */
  queue(bytes: Uint8Array): void {
    if (this.state === "open" && bytes.length > 0) this.queued.push(bytes);
  }

  push(): void {
    if (this.flight || this.state === "stopped" || this.window === undefined) return;
    if (this.queued.length === 0) {
      if (this.state === "closing") this.transmit(undefined);
    } else if (this.window > 0) {
      this.transmit(this.take(this.ends.segmentLength()));
    }
  }

  widen(count: number): void {
    this.window! += count;
    this.push();
  }

  close(): void {
    if (this.state !== "open") return;
    this.state = "closing";
    this.push();
  }

  /** A segment that is on its way still arrives. */
  stop(): void {
    this.state = "stopped";
    this.queued.length = 0;
    if (this.flight?.retry) this.flight.retry.action = null;
  }

  /** Sends all that is left once, without waiting for acknowledgements. `arrive` is told whether the stream is whole. */
  closeInHaste(arrive: (isWhole: boolean) => void): void {
    const { flight, leaving, route } = this;
    const rest = this.take(Infinity);
    const fits = this.queued.length === 0;
    if (flight?.retry) flight.retry.action = null;
    this.queued.length = 0;
    this.state = "closing";
    const leavesAt = route.carry(this.direction, rest.length, () => {
      const follows = !flight || flight.hasArrived;
      if (follows && rest.length > 0) this.ends.arrived(rest);
      arrive(follows && fits);
    });
    this.flight = {
      bytes: Buffer.concat([...leaving, rest]),
      hasArrived: false,
      retries: flight?.retries ?? 0,
      leavesAt,
    };
  }

  private take(most: number): Uint8Array {
    const { queued } = this;
    const parts: Uint8Array[] = [];
    for (let room = Math.min(most, this.window!); room > 0 && queued.length > 0; room -= parts.at(-1)!.length) {
      parts.push(queued[0].subarray(0, room));
      if (queued[0].length > room) queued[0] = queued[0].subarray(room);
      else queued.shift();
    }
    const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    this.window! -= bytes.length;
    return bytes;
  }

  private transmit(bytes: Uint8Array | undefined): void {
    const { route, direction, ends } = this;
    const length = bytes?.length ?? 0;
    const flight: Flight = (this.flight = { bytes, hasArrived: false, retries: 0, leavesAt: 0 });
    const acknowledge = (): void => {
      if (this.flight !== flight || this.state === "stopped") return;
      flight.retry!.action = null;
      this.flight = undefined;
      if (!bytes) this.state = "stopped";
      ends.acknowledged(length);
      this.push();
    };
    const arrive = (): void => {
      route.carry(direction === "toChip" ? "toServer" : "toChip", 0, acknowledge);
      if (flight.hasArrived) return;
      flight.hasArrived = true;
      ends.arrived(bytes);
    };
    const attempt = (): void => {
      flight.retry = route.after(Math.min(FIRST_RETRY * 2 ** flight.retries, LONGEST_RETRY), () =>
        ++flight.retries > MAX_RETRIES ? ends.gaveUp() : attempt(),
      );
      flight.leavesAt = route.carry(direction, length, arrive);
    };
    attempt();
  }
}
