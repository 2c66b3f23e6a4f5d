import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";

/** The socket of the warm compiler that belongs to this worker of jest's. */
export const ownCompiler = () => join(process.env.WARM_COMPILERS, process.env.JEST_WORKER_ID);

/** Unlike Node's `buffer`, it leaves the socket open for an answer. */
export async function readAll(socket) {
  const pieces = [];
  socket.on("data", (piece) => pieces.push(piece));
  await once(socket, "end");
  return Buffer.concat(pieces);
}

export async function ask(compiler, request) {
  const socket = connect(compiler).end(serialize({ request, cwd: process.cwd(), env: { ...process.env } }));
  return deserialize(await readAll(socket));
}
