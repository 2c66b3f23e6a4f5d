/** One direction of a TCP connection: a segment at a time, sent again until it is acknowledged. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Direction, Route } from "./route.js";

/** These follow lwIP in the SDK's settings for the ESP32, but for the back-off, which is an estimate. */
const SEGMENT_LENGTH = 1436;
const MAX_RETRIES = 12;
const FIRST_RETRY = 1000;
const LONGEST_RETRY = 64_000;

export interface PipeEnds {
  /** At the far end. Undefined is the end of the stream. */
  arrived(bytes: Uint8Array | undefined): void;
  acknowledged(count: number): void;
  gaveUp(): void;
}

export class Pipe {
  private readonly unsent: Uint8Array[] = [];
  private state: "open" | "closing" | "stopped" = "open";
  /** Set while a segment is unacknowledged. */
  private retry: Appointment | undefined;

  constructor(
    private readonly route: Route,
    private readonly direction: Direction,
    /** How many more bytes the far end can hold. */
    private window: number,
    private readonly ends: PipeEnds,
  ) {}

  send(bytes: Uint8Array): void {
    if (this.state !== "open" || bytes.length === 0) return;
    this.unsent.push(bytes);
    this.sendNext();
  }

  widen(count: number): void {
    this.window += count;
    this.sendNext();
  }

  close(): void {
    if (this.state !== "open") return;
    this.state = "closing";
    this.sendNext();
  }

  /** A segment that is on its way still arrives. */
  stop(): void {
    this.state = "stopped";
    this.unsent.length = 0;
    if (this.retry) this.retry.action = null;
  }

  private sendNext(): void {
    if (this.retry || this.state === "stopped") return;
    if (this.unsent.length === 0) {
      if (this.state === "closing") this.transmit(undefined);
    } else if (this.window > 0) {
      const segment = this.take(Math.min(SEGMENT_LENGTH, this.window));
      this.window -= segment.length;
      this.transmit(segment);
    }
  }

  private take(most: number): Uint8Array {
    const { unsent } = this;
    const parts: Uint8Array[] = [];
    for (let room = most; room > 0 && unsent.length > 0; room -= parts.at(-1)!.length) {
      parts.push(unsent[0].subarray(0, room));
      if (unsent[0].length > room) unsent[0] = unsent[0].subarray(room);
      else unsent.shift();
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  private transmit(segment: Uint8Array | undefined): void {
    const { route, direction, ends } = this;
    const length = segment?.length ?? 0;
    let hasArrived = false;
    let isAcknowledged = false;
    const acknowledge = (): void => {
      if (isAcknowledged || this.state === "stopped") return;
      isAcknowledged = true;
      this.retry!.action = null;
      this.retry = undefined;
      if (!segment) this.state = "stopped";
      ends.acknowledged(length);
      this.sendNext();
    };
    const arrive = (): void => {
      route.carry(direction === "toChip" ? "toServer" : "toChip", 0, acknowledge);
      if (hasArrived) return;
      hasArrived = true;
      ends.arrived(segment);
    };
    const attempt = (retries: number): void => {
      if (retries > MAX_RETRIES) return ends.gaveUp();
      this.retry = route.after(Math.min(FIRST_RETRY * 2 ** retries, LONGEST_RETRY), () => attempt(retries + 1));
      route.carry(direction, length, arrive);
    };
    attempt(0);
  }
}
