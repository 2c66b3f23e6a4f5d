/** What the chip's radio does over time, through every boot. */
import { keep } from "../wiring.js";

export type RadioState = "off" | "joining" | "connected" | "sending" | "receiving";

export interface RadioChange {
  readonly time: number;
  readonly state: RadioState;
}

/** An estimate of a frame's air time: contention, preamble, headers and its ACK, and then its data at 11 Mbit/s. */
const MS_PER_FRAME = 0.4;
const MS_PER_BYTE = 8 / 11_000;

export class SimulatedRadio {
  /** @internal The ms of joining that the clock does not show. */
  unseenJoinTime = 0;
  /** @internal Told after each change of what it does between frames. */
  onRest: (() => void) | undefined;
  private readonly record: RadioChange[] = [];
  private readonly totals: Record<RadioState, number> = { off: 0, joining: 0, connected: 0, sending: 0, receiving: 0 };
  private latest: RadioChange = { time: 0, state: "off" };
  /** The frames that wait for the air, and the return to rest after them. They need no appointments. */
  private coming: RadioChange[] = [];
  private resting: RadioState = "off";

  /** @internal */
  constructor(private readonly clock: () => number) {}

  get state(): RadioState {
    this.catchUp();
    return this.latest.state;
  }

  /** The latest changes of state. */
  get changes(): RadioChange[] {
    this.catchUp();
    return [...this.record];
  }

  /** The ms in each state since the simulation began. They add up to its time. */
  get times(): Record<RadioState, number> {
    this.catchUp();
    const { time, state } = this.latest;
    return { ...this.totals, [state]: this.totals[state] + this.clock() - time };
  }

  /** @internal What it does between frames. Frames that were yet to go are lost. */
  rest(state: "off" | "joining" | "connected"): void {
    if (state === this.resting) return;
    this.catchUp();
    this.coming = [];
    this.resting = state;
    this.change({ time: this.clock(), state });
    this.onRest?.();
  }

  /** @internal Takes the air for a frame, after any before it. Returns when the frame ends. */
  carry(state: "sending" | "receiving", byteCount: number): number {
    this.catchUp();
    const start = this.coming.pop()?.time ?? this.clock();
    const end = start + MS_PER_FRAME + byteCount * MS_PER_BYTE;
    this.coming.push({ time: start, state }, { time: end, state: this.resting });
    return end;
  }

  private catchUp(): void {
    const now = this.clock();
    while (this.coming.length > 0 && this.coming[0].time <= now) this.change(this.coming.shift()!);
  }

  private change(next: RadioChange): void {
    const { time, state } = this.latest;
    if (next.state === state) return;
    this.totals[state] += next.time - time;
    keep(this.record, (this.latest = next));
  }
}
