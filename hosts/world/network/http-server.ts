/** A scripted HTTP/1.1 server. */
import { STATUS_CODES } from "node:http";
import { checkInteger, checkOptions, checkRange, refuse } from "../../../src/core/checks.js";
import { keep } from "../wiring.js";
import { bytesFrom, type Data, type SimulatedConnection } from "./connection.js";
import { SimulatedServer } from "./server.js";

export interface ServedRequest {
  readonly time: number;
  readonly method: string;
  readonly path: string;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
  /** The body, as UTF-8. */
  readonly text: string;
}

export interface ServedResponse {
  /** Default 200. */
  status?: number;
  headers?: Record<string, string>;
  /** An array of strings is sent as chunks. */
  body?: Data | readonly string[];
  /** The ms before it is sent. Default 0. */
  delay?: number;
}

type Parsed = { request: Omit<ServedRequest, "time">; length: number } | "incomplete" | "malformed";

const CRLF = "\r\n";
const MAX_REQUEST = 16 * 1024 * 1024;

export class SimulatedHttpServer extends SimulatedServer {
  /** The latest requests. */
  readonly requests: ServedRequest[] = [];
  /** Makes the response, by default an empty 200. It may instead break the connection, so that none is sent. */
  onRequest: ((request: ServedRequest, connection: SimulatedConnection) => ServedResponse | void) | undefined;

  protected serve(connection: SimulatedConnection): void {
    const { wiring, name } = this.place;
    let input: Buffer = Buffer.alloc(0);
    let isBusy = false;
    const answerAll = (): void => {
      while (!isBusy && connection.isOpen) {
        const parsed = input.length > MAX_REQUEST ? "malformed" : parse(input);
        if (parsed === "incomplete") return;
        if (parsed === "malformed") {
          wiring.note(`The firmware sent ${name} what is not an HTTP request of up to 16 MB.`);
          connection.send(serialize({ status: 400 }, "GET"));
          return connection.close();
        }
        input = input.subarray(parsed.length);
        const request = { time: wiring.board.time, ...parsed.request };
        keep(this.requests, request);
        const response = checked(`onRequest of ${name}`, this.onRequest?.(request, connection) ?? {});
        const bytes = serialize(response, request.method);
        const send = (): void => {
          isBusy = false;
          connection.send(bytes);
          if (request.headers.connection?.toLowerCase() === "close") connection.close();
        };
        isBusy = true;
        if (!response.delay) send();
        else if (response.delay !== Infinity) {
          wiring.board.inHardware(wiring.board.time + response.delay, () => (send(), wiring.runScript(answerAll)));
        }
      }
    };
    connection.onData = (bytes) => {
      input = Buffer.concat([input, bytes]);
      answerAll();
    };
  }
}

function parse(input: Buffer): Parsed {
  const headEnd = input.indexOf(CRLF + CRLF);
  if (headEnd < 0) return "incomplete";
  const [first, ...lines] = input.toString("utf8", 0, headEnd).split(CRLF);
  const [, method, path] = /^(\S+) (\S+) HTTP\/1\.[01]$/.exec(first) ?? [];
  const fields = lines.map((line) => /^([^:\s]+):(.*)$/.exec(line));
  if (!method || fields.includes(null)) return "malformed";
  const headers = Object.fromEntries(fields.map((field) => [field![1].toLowerCase(), field![2].trim()]));
  const parts: Buffer[] = [];
  let length = headEnd + 4;
  if (headers["transfer-encoding"]?.toLowerCase() === "chunked") {
    for (let size = -1; size !== 0; length += size + 2) {
      const lineEnd = input.indexOf(CRLF, length);
      if (lineEnd < 0) return "incomplete";
      size = parseInt(input.toString("latin1", length, lineEnd), 16);
      if (!(size >= 0)) return "malformed";
      length = lineEnd + 2;
      parts.push(input.subarray(length, length + size));
    }
  } else {
    const size = headers["content-length"] ?? "0";
    if (!/^\d+$/.test(size)) return "malformed";
    parts.push(input.subarray(length, (length += Number(size))));
  }
  if (length > input.length) return "incomplete";
  const body = Buffer.concat(parts);
  return { request: { method, path, headers, body: new Uint8Array(body), text: body.toString() }, length };
}

function checked(subject: string, response: ServedResponse): ServedResponse {
  if (typeof (response as PromiseLike<unknown>).then === "function") {
    refuse(subject, "the response", "made at once, with a delay if it is slow", "a promise");
  }
  checkOptions(subject, response, "status headers body delay");
  checkInteger(subject, "status", response.status ?? 200, 100, 999);
  checkRange(subject, "delay", response.delay ?? 0, 0, Infinity);
  return response;
}

function serialize({ status = 200, headers, body = "" }: ServedResponse, method: string): Buffer {
  const isChunked = Array.isArray(body) && typeof body[0] === "string";
  const content = isChunked
    ? Buffer.from([...(body as string[]).filter(Boolean), ""].map(chunk).join(""))
    : bytesFrom("A response", body as Data);
  const framing = isChunked ? "transfer-encoding: chunked" : `content-length: ${content.length}`;
  const lines = Object.entries(headers ?? {}).map(([name, value]) => `${name}: ${value}`);
  const head = [`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? "Unknown"}`, ...lines, framing, CRLF].join(CRLF);
  return Buffer.concat(method === "HEAD" ? [Buffer.from(head)] : [Buffer.from(head), content]);
}

const chunk = (text: string): string => Buffer.byteLength(text).toString(16) + CRLF + text + CRLF;
