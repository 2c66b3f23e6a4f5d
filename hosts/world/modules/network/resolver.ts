/** "embedded:network/dns/resolver/udp" */
import { requireDevices } from "../../devices/current.js";

export interface ResolveOptions {
  host: string;
  onResolved?: (this: Resolver, host: string, address: string) => void;
  onError?: (this: Resolver, host: string) => void;
}

export default class Resolver {
  readonly #queries: number;
  /** What cancels each look-up that is under way. Undefined once closed. */
  #lookUps: Set<() => void> | undefined = new Set();

  constructor(options: { servers: readonly string[] }) {
    this.#queries = 5 * options.servers.length - 1;
  }

  resolve(options: ResolveOptions): void {
    const { network, wiring } = requireDevices("resolve()");
    const { onResolved, onError } = options;
    const lookUps = this.#lookUps;
    if (!lookUps) throw new Error("This resolver is closed. Open another.");
    if (!options.host || !(onResolved ?? onError)) throw new Error("resolve() needs a host and a callback.");
    const host = options.host === "localhost" ? "127.0.0.1" : String(options.host);
    const cancel = network.station.lookUp(host, this.#queries, (address) => {
      lookUps.delete(cancel);
      if (address) onResolved?.call(this, host, address);
      else onError?.call(this, host);
      wiring.board.release(options);
    });
    lookUps.add(cancel);
  }

  close(): void {
    this.#lookUps?.forEach((cancel) => cancel());
    this.#lookUps = undefined;
  }
}
