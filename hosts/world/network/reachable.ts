import type { Wiring } from "../wiring.js";

/** The outages that a script can give any server, over TCP or UDP. */
export abstract class Reachable {
  /** @internal */
  isListening = true;
  /** @internal */
  isInReach = true;
  /** @internal */
  protected readonly wiring: Wiring;

  /** @internal */
  constructor(wiring: Wiring) {
    this.wiring = wiring;
  }

  abstract stop(): void;

  start(): void {
    this.wiring.checkAlive();
    this.isListening = true;
  }

  /** Every packet to it or from it is lost until `connect()`. */
  disconnect(): void {
    this.wiring.checkAlive();
    this.isInReach = false;
  }

  connect(): void {
    this.wiring.checkAlive();
    this.isInReach = true;
  }
}
