/** A scripted server's port, with the ways in which any server can fail. */
import type { Appointment } from "../../../ports/virtual/agenda.js";
import { checkRange } from "../../../src/core/checks.js";
import type { Wiring } from "../wiring.js";
import type { SimulatedConnection } from "./connection.js";
import type { ServerTls, ServerTlsOptions } from "./tls/scripted-tls.js";
import { Reachable } from "./reachable.js";

export interface ServerOptions {
  port?: number;
  /** Whether it speaks TLS, and only that. `true` is a good certificate from a common root. Default false. */
  tls?: boolean | ServerTlsOptions;
}

/** @internal */
export interface Place {
  readonly wiring: Wiring;
  /** As in "example.com:80". */
  readonly name: string;
  tls: ServerTls | undefined;
}

export abstract class SimulatedServer extends Reachable {
  /** @internal */
  isStalled = false;
  /** @internal */
  readonly place: Place;
  private readonly open = new Set<SimulatedConnection>();
  private stallEnd: Appointment | undefined;

  /** @internal */
  constructor(place: Place) {
    super(place.wiring);
    this.place = place;
  }

  /** Those that the server has open, half-open ones included. */
  get connections(): SimulatedConnection[] {
    return [...this.open];
  }

  /** Resets its connections, and refuses new ones until `start()`. */
  stop(): void {
    this.place.wiring.checkAlive();
    this.isListening = false;
    for (const connection of this.connections) connection.reset();
  }

  /** Accepts connections but reads nothing for `ms`, and then catches up. A later call replaces an earlier one. */
  stall(ms: number): void {
    const { wiring, name } = this.place;
    wiring.checkAlive();
    checkRange(`stall() of ${name}`, "the time", ms, 0, Infinity);
    if (this.stallEnd) this.stallEnd.action = null;
    this.isStalled = true;
    if (ms === Infinity) return;
    this.stallEnd = wiring.board.inHardware(wiring.board.time + ms, () => {
      this.isStalled = false;
      for (const connection of this.connections) connection.read();
    });
  }

  /** Leaves each of its connections half open, as a router that forgets them does. New ones work. */
  abandon(): void {
    this.place.wiring.checkAlive();
    for (const connection of this.connections) connection.abandon();
  }

  /** @internal */
  accept(connection: SimulatedConnection): void {
    this.open.add(connection);
    const { wiring, tls } = this.place;
    const serve = (): void => wiring.runScript(() => this.serve(connection));
    if (!this.isListening) connection.reset();
    else if (tls) connection.startTls(tls, serve);
    else serve();
  }

  /** @internal */
  closed(connection: SimulatedConnection): void {
    this.open.delete(connection);
  }

  protected abstract serve(connection: SimulatedConnection): void;
}

export class SimulatedTcpServer extends SimulatedServer {
  /** Called with each new connection. */
  onConnection: ((connection: SimulatedConnection) => void) | undefined;

  protected serve(connection: SimulatedConnection): void {
    this.onConnection?.(connection);
  }
}
