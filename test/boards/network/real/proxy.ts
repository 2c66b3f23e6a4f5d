import { once } from "node:events";
import { connect, createServer, type NetConnectOpts, type Server, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll } from "@jest/globals";
import { Random } from "../../../../hosts/inspect/explorer/random.js";

const servers: Server[] = [];
afterAll(() => servers.forEach((each) => each.close()));

/** Resolves to a free port of the loopback interface. The server is closed after the file's last test. */
export async function listen(server: Server): Promise<number> {
  servers.push(server);
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return (server.address() as any).port;
}

/**
 * Passes each direction on in pieces of random sizes. It resets each connection after a random number of bytes under
 * `cutWithin`, counting both directions. Short of that it loses nothing of the client's, and its pace lets no
 * connection overtake the last bytes of the one before.
 */
export async function startProxy(to: NetConnectOpts, { seed = 1, cutWithin = Infinity } = {}) {
  const random = new Random(seed);
  const counts = { connections: 0, cuts: 0 };
  let lastClosed: Promise<unknown> = Promise.resolve();
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
    const far = connect({ ...to, allowHalfOpen: true }).setNoDelay();
    const earlier = lastClosed;
    lastClosed = new Promise((resolve) => far.on("close", resolve));
    let left = cutWithin === Infinity ? Infinity : random.below(cutWithin);
    counts.connections++;

    async function send(bytes: Buffer, into: Socket) {
      while (bytes.length > 0 && into.writable) {
        const size = Math.min(left, 1 + random.below(random.below(2) ? 8 : bytes.length), bytes.length);
        into.write(bytes.subarray(0, size));
        bytes = bytes.subarray(size);
        left -= size;
        // Lets the piece arrive alone.
        await sleep(0);
        if (left > 0) continue;
        if (!near.destroyed) counts.cuts++;
        return cut();
      }
    }

    function pass(from: Socket, into: Socket) {
      let queue = earlier;
      const end = () => (queue = queue.then(() => into.writable && into.end()));
      from.on("data", (bytes) => (queue = queue.then(() => send(bytes, into))));
      from.on("end", end).on("error", from === near ? end : cut);
    }

    function cut() {
      if (!near.destroyed) near.resetAndDestroy();
      far.destroy();
    }

    pass(near, far);
    pass(far, near);
  });
  return { port: await listen(server), counts };
}
