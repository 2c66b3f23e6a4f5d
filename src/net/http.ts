/** One HTTP request on a connection of its own, through Moddable's client. */
import { bytesOf, type Payload, textOf } from "../bytes/payload.js";
import { checkInteger, checkOptions } from "../core/checks.js";
import type { Op, Timeout } from "../core/op.js";
import { Exchange } from "../io/exchange.js";
import { checkClientOptions, checkLine, type ClientOptions, OpenClient } from "./client.js";

export interface HttpRequestOptions extends ClientOptions {
  /** Default "GET", or "POST" with a body. */
  method?: string;
  /** Default "/". */
  path?: string;
  /** `host` and `content-length` are added. */
  headers?: Readonly<Record<string, string>> | ReadonlyMap<string, string>;
  body?: Payload;
  /** The response's headers to keep, in lower case. Default none but those that frame the body, to spare the heap. */
  headersMask?: readonly string[];
  /** The longest body to accept, in bytes. Default 2048. */
  maxBytes?: number;
}

export class HttpResponse {
  body: Uint8Array = new Uint8Array(0);

  /** @internal */
  constructor(
    readonly status: number,
    readonly headers: ReadonlyMap<string, string>,
  ) {}

  /** Whether the status is from 200 to 299. */
  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  /** The body, as UTF-8. */
  get text(): string {
    return textOf(this.body);
  }
}

interface Request {
  read(into: Uint8Array): unknown;
  write(bytes: Uint8Array): unknown;
}

interface Client {
  request(options: object): Request;
  close(): void;
}

const SUBJECT = "httpRequest()";
const LENGTH = "content-length";
const ENCODING = "transfer-encoding";
const NOT_MODIFIED = 304;
/** TLS copies each write within the heap, and may add more to it than the client allows for. */
const MAX_WRITE = 1024;

/**
 * Waits for the whole response, whatever its status. Throws if the server cannot be reached, breaks off or sends too
 * much. The socket is closed however the wait ends.
 */
export function httpRequest(options: HttpRequestOptions): Op<HttpResponse>;
export function httpRequest(options: HttpRequestOptions, timeout: number | undefined): Op<HttpResponse | Timeout>;
export function httpRequest(options: HttpRequestOptions, timeout?: number): Op<unknown> {
  checkOptions(SUBJECT, options, "io dns socket host port method path headers body headersMask maxBytes");
  checkClientOptions(SUBJECT, options, "http");
  return new HttpExchange(options).call(timeout);
}

class HttpExchange extends Exchange<HttpResponse> {
  private readonly method: string;
  private readonly path: string;
  private readonly maxBytes: number;
  private unsent: Uint8Array | undefined;
  private open: OpenClient<Client> | undefined;
  private response: HttpResponse | undefined;
  private received = 0;

  constructor(private readonly options: HttpRequestOptions) {
    super();
    const { body, method = body === undefined ? "GET" : "POST", path = "/", maxBytes = 2048 } = options;
    checkLine(SUBJECT, "method", method);
    checkLine(SUBJECT, "path", path);
    checkInteger(SUBJECT, "maxBytes", maxBytes, 0, 0x7fffffff);
    this.method = method;
    this.path = path;
    this.maxBytes = maxBytes;
    if (body !== undefined) this.unsent = bytesOf(SUBJECT, "body", body);
  }

  describeWait(): string {
    return `${this.method} ${this.options.host}${this.path}`;
  }

  protected begin(): void {
    const headers = this.requestHeaders();
    this.open = new OpenClient<Client>(this.options);
    const request: Request = this.open.client.request({
      method: this.method,
      path: this.path,
      headers,
      headersMask: [LENGTH, ENCODING].concat(this.options.headersMask ?? []),
      onWritable: (room: number) => this.send(request, room),
      onHeaders: (status: number, received: Map<string, string>) => this.start(new HttpResponse(status, received)),
      onReadable: (count: number) => this.receive(request, count),
      onDone: (error: unknown) => this.finish(error),
    });
  }

  protected end(): void {
    this.open?.close();
  }

  private requestHeaders(): Map<string, string> {
    const given = this.options.headers ?? {};
    const headers = new Map<string, string>();
    for (const [name, value] of Symbol.iterator in given ? (given as Map<string, string>) : Object.entries(given)) {
      checkLine(SUBJECT, "each header", `${name}: ${value}`);
      const lower = name.toLowerCase();
      if (lower !== LENGTH && lower !== ENCODING) headers.set(name, value);
    }
    if (this.unsent) headers.set(LENGTH, String(this.unsent.length));
    return headers;
  }

  private send(request: Request, room: number): void {
    const part = this.unsent!.subarray(0, Math.min(room, MAX_WRITE));
    if (part.length === 0) return;
    this.unsent = this.unsent!.subarray(part.length);
    request.write(part);
  }

  private start(response: HttpResponse): void {
    this.response = response;
    // The client would wait for the body that these only describe.
    if (this.method === "HEAD" || response.status === NOT_MODIFIED) this.settle(response);
    else this.grow(Number(response.headers.get(LENGTH)));
  }

  private receive(request: Request, count: number): void {
    this.grow(this.received + count);
    if (this.isSettled || count === 0) return;
    request.read(this.response!.body.subarray(this.received, (this.received += count)));
  }

  private grow(length: number): void {
    const response = this.response!;
    if (this.isSettled || !(length > response.body.length)) return;
    if (length > this.maxBytes) return this.fail(`the response is over ${this.maxBytes} bytes. Raise maxBytes`);
    const body = new Uint8Array(length);
    body.set(response.body);
    response.body = body;
  }

  private finish(error: unknown): void {
    const { response } = this;
    if (!response) return this.fail("the name is unknown, or the connection failed before a response came");
    // A body with no stated end lasts until the server closes, which the client reports as an error.
    if (error && (response.headers.has(LENGTH) || response.headers.has(ENCODING))) this.fail("the response broke off");
    else this.settle(response);
  }

  private fail(reason: string): void {
    this.settle(new Error(`Cannot ${this.describeWait()}: ${reason}.`));
  }
}
