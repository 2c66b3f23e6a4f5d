/** A look-up by the SDK's resolver or by lwIP's, over the chip's UDP. */
import { isIPv4 } from "node:net";
import type { Appointment } from "../../../ports/virtual/agenda.js";
import type { Wiring } from "../wiring.js";
import { DNS_PORT, MDNS, type UdpWire } from "./datagram.js";
import { decode, encode, RECURSION_DESIRED } from "./dns-packets.js";
import type { SimulatedNetwork } from "./network.js";

const QUERY_INTERVAL = 1000;
const MDNS_QUERIES = 4;
const QUERY_ID = 1;

/**
 * Asks each of `servers` in turn, a second apart, and gives up a second after the last. `done` runs in the event loop,
 * unless the returned function has been called.
 */
export function resolve(
  { network, wiring }: { network: SimulatedNetwork; wiring: Wiring },
  name: string,
  servers: readonly string[],
  done: (address: string | undefined) => void,
): () => void {
  const { board } = wiring;
  const { station } = network;
  const isLocal = name.endsWith(".local");
  const asked = isLocal ? Array<string>(MDNS_QUERIES).fill(MDNS.address) : servers;
  let next: Appointment | undefined;
  let wire: UdpWire | undefined;
  const cancel = (): void => {
    if (next) next.action = null;
    wire?.close();
  };
  const later = (ms: number, action: () => void): void => {
    if (next) next.action = null;
    next = board.inEventLoop(board.time + ms, () => void (station.hasPower && action()));
  };
  const finish = (address: string | undefined): void => {
    cancel();
    later(0, () => done(address));
  };
  const hear = (bytes: Uint8Array): void => {
    const reply = decode(bytes);
    const record = reply?.answers?.find(({ type }) => type === "A") as { data: string } | undefined;
    if (record || (reply?.id === QUERY_ID && !isLocal)) finish(record?.data);
  };
  const ask = (index: number): void => {
    if (index === asked.length) return finish(undefined);
    later(QUERY_INTERVAL, () => ask(index + 1));
    if (!station.checkJoined()) return;
    const query = encode({ id: QUERY_ID, flags: RECURSION_DESIRED, questions: [{ type: "A", name }] });
    (wire ??= network.udp.bind(0, hear))?.send(query, isLocal ? MDNS : { address: asked[index], port: DNS_PORT });
  };
  const literal = name === "localhost" ? "127.0.0.1" : name;
  if (isIPv4(literal)) finish(literal);
  else later(0, () => ask(0));
  return cancel;
}
