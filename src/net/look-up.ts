/** Finds a host's address, by callbacks. */
export interface DnsOptions {
  io?: new (options: never) => object;
  servers?: readonly string[];
  socket?: object;
}

export interface Asker {
  /** Without an address, `reason` says why, and what to do. */
  lookedUp(address: string | undefined, reason?: string): void;
}

export interface LookUp {
  /** The asker then hears nothing. */
  close(): void;
}

interface Resolver extends LookUp {
  resolve(options: object): void;
}

/** Never throws. If no query is needed, the asker hears before this returns, with undefined. */
export function lookUp(host: string, dns: DnsOptions | undefined, asker: Asker): LookUp | undefined {
  if (host === "localhost") return void asker.lookedUp("127.0.0.1");
  const parts = host.split(".");
  if (parts.length === 4 && parts.every((part) => parseInt(part) === Number(part))) return void asker.lookedUp(host);
  if (!dns?.io) return void asker.lookedUp(undefined, "there is no resolver. Give dns");
  const resolver = new dns.io(dns as never) as Resolver;
  resolver.resolve({
    host,
    onResolved: (_host: string, address: string) => asker.lookedUp(address),
    onError: () => asker.lookedUp(undefined, "its name was not found. Check the name, and the network"),
  });
  return resolver;
}
