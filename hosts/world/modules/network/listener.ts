/** "embedded:io/socket/listener", after the SDK's driver for lwIP. */
import { FIRST_EPHEMERAL_PORT } from "../../network/links.js";
import { handleOf, IO } from "../io.js";
import type { IOOptions } from "../handle.js";
import { ControlBlock } from "./control-block.js";
import TCP from "./tcp.js";

export interface ListenerOptions extends IOOptions {
  port?: number;
  onReadable?: (this: Listener, connections: number) => void;
}

export default class Listener extends IO {
  readonly #port: number;
  readonly #pending: ControlBlock[] = [];

  constructor(options: ListenerOptions) {
    super("Listener", options, ["socket/tcp"]);
    const handle = handleOf(this);
    const { devices } = handle;
    devices.network.station.requireStack();
    const { onReadable } = options;
    const pending = this.#pending;
    const ports = devices.boot.stateOf("Listener", () => new Set<number>());
    let port = handle.integer("port", options.port ?? 0, 0, 65535);
    handle.checkCallback("onReadable", onReadable);
    if (ports.has(port)) throw new Error(`socket bind: another listener has port ${port}. Close it first.`);
    if (port === 0) for (port = FIRST_EPHEMERAL_PORT; ports.has(port);) port++;
    ports.add((this.#port = port));

    const post = handle.deferred(() => pending.length > 0 && onReadable?.call(this, pending.length));
    const stop = devices.network.internet.listen(port, (wire, remote) => {
      if (ControlBlock.refusal(devices)) return undefined;
      pending.push(new ControlBlock(devices, remote, () => wire));
      post();
      return pending.at(-1);
    });
    handle.opened(Boolean(onReadable), () => {
      stop();
      ports.delete(port);
      for (const block of pending.splice(0)) block.close();
    });
  }

  get port(): number {
    handleOf(this).checkOpen();
    return this.#port;
  }

  /** The socket has no callbacks: `new TCP({ from })` gives it some. */
  read(): TCP | undefined {
    handleOf(this).checkOpen();
    const from = this.#pending.shift();
    return from && new TCP({ from });
  }
}
