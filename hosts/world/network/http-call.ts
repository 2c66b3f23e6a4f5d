/** A script's HTTP request to the chip. */
import { checkOptions } from "../../../src/core/checks.js";
import type { Wiring } from "../wiring.js";
import type { SimulatedConnection } from "./connection.js";
import { type HttpResponse, responseReader, type ScriptedContent, serialize } from "./http-messages.js";
import type { SimulatedNetwork } from "./network.js";

export interface HttpCallOptions extends ScriptedContent {
  /** Default 80. */
  port?: number;
  /** Default "GET", or "POST" with a body. */
  method?: string;
  /** Default "/". */
  path?: string;
}

export interface ReceivedResponse extends HttpResponse {
  readonly time: number;
}

const SUBJECT = "requestToChip()";

export class SimulatedHttpCall {
  /** Undefined until it has all come. */
  response: ReceivedResponse | undefined;
  onResponse: ((response: ReceivedResponse) => void) | undefined;
  /** It closes once the response has come. If none does, its `ending` says why. */
  readonly connection: SimulatedConnection;

  /** @internal */
  constructor(wiring: Wiring, network: SimulatedNetwork, options: HttpCallOptions) {
    checkOptions(SUBJECT, options, "port method path headers body");
    const { port = 80, body, method = body === undefined ? "GET" : "POST", path = "/" } = options;
    const hasHost = Object.keys(options.headers ?? {}).some((name) => name.toLowerCase() === "host");
    const headers = hasHost ? options.headers : { host: "chip", ...options.headers };
    const request = serialize(SUBJECT, `${method} ${path} HTTP/1.1`, { headers, body });
    const connection = (this.connection = network.connectToChip(port));
    const read = responseReader(method, (response) => {
      if (response.status >= 200) this.response ??= { time: wiring.board.time, ...response };
    });
    connection.onData = (bytes) => {
      if (read(bytes) && !this.response) return;
      connection.close();
      if (this.response) this.onResponse?.(this.response);
      else wiring.note(`The firmware answered a request to its port ${port} with what is not an HTTP response.`);
    };
    connection.send(request);
  }
}
