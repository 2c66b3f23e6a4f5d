/** "embedded:network/dns/resolver/udp" */
import { requireDevices } from "../../devices/current.js";
import { resolve } from "../../network/resolve.js";

export interface ResolveOptions {
  host: string;
  onResolved?: (this: Resolver, host: string, address: string) => void;
  onError?: (this: Resolver, host: string) => void;
}

export default class Resolver {
  /** Whom each query of a look-up goes to. The SDK begins with the second server. */
  readonly #servers: readonly string[];
  /** What cancels each look-up that is under way. Undefined once closed. */
  #lookUps: Set<() => void> | undefined = new Set();

  constructor(options: { servers: readonly string[] }) {
    const { servers } = options;
    this.#servers = Array.from({ length: 5 * servers.length - 1 }, (_, index) => servers[(index + 1) % servers.length]);
  }

  resolve(options: ResolveOptions): void {
    const devices = requireDevices("resolve()");
    const { onResolved, onError } = options;
    const lookUps = this.#lookUps;
    if (!lookUps) throw new Error("This resolver is closed. Open another.");
    if (!options.host || !(onResolved ?? onError)) throw new Error("resolve() needs a host and a callback.");
    const host = options.host === "localhost" ? "127.0.0.1" : String(options.host);
    const cancel = resolve(devices, host, this.#servers, (address) => {
      lookUps.delete(cancel);
      if (address) onResolved?.call(this, host, address);
      else onError?.call(this, host);
      devices.wiring.board.release(options);
    });
    lookUps.add(cancel);
  }

  close(): void {
    this.#lookUps?.forEach((cancel) => cancel());
    this.#lookUps = undefined;
  }
}
