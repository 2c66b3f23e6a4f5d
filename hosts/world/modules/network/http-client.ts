/** "embedded:network/http/client". Requests take turns on one connection. */
import { requireDevices } from "../../devices/current.js";
import { type ByteBuffer, bytesOf } from "../handle.js";
import Timer from "../timer.js";
import type { Wiring } from "../../wiring.js";
import { type ClientOptions, lookUp, readByte, readUpTo } from "./client.js";
import { ResponseParser } from "./http-response.js";
import type { Socket } from "./socket.js";

interface RequestOptions {
  method?: string;
  path?: string;
  headers?: Map<string, unknown>;
  headersMask?: readonly string[];
  onHeaders?: (this: Request, status: number, headers: Map<string, string>, statusText: string) => void;
  onReadable?: (this: Request, count: number) => void;
  onWritable?: (this: Request, room: number) => void;
  onDone?: (this: Request, error: Error | null) => void;
}

interface Job {
  readonly request: Request;
  readonly options: RequestOptions;
  readonly response: ResponseParser;
  /** What is left to write of the head, or of the last chunk. */
  unsent: Uint8Array;
  /** The bytes of body that the firmware has yet to write. Infinity while it may write chunks. */
  owed: number;
}

/** The room that a chunk's size and line ends take. */
const CHUNK_OVERHEAD = 8;
/** The SDK's client skips the first two bytes of it. A request that a server would refuse must fail here too. */
const GARBLED_LAST_CHUNK = "0\r\n\r\n".slice(2);

export default class HTTPClient {
  readonly #connection: Connection;

  constructor(options: ClientOptions & { onError?: (error?: unknown) => void }) {
    this.#connection = new Connection(this, options);
  }

  request(options: RequestOptions): Request {
    return this.#connection.add({ ...options });
  }

  close(): void {
    this.#connection.close();
  }
}

class Request {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    return this.#connection.read(this, into);
  }

  /** With no data, it ends a body of chunks. Returns the room that is left. */
  write(data?: ByteBuffer): number {
    return this.#connection.write(this, data);
  }
}

class Connection {
  private readonly wiring: Wiring = requireDevices("new HTTPClient()").wiring;
  private readonly host: string;
  private readonly onError: ((error?: unknown) => void) | undefined;
  /** The first is under way, once the socket is connected. */
  private jobs: Job[] = [];
  private socket: Socket | undefined;
  private isConnected = false;
  private isClosed = false;
  private room = 0;
  private readable = 0;
  private timer: object | undefined;

  constructor(
    private readonly client: HTTPClient,
    options: ConstructorParameters<typeof HTTPClient>[0],
  ) {
    this.host = options.host;
    this.onError = options.onError;
    lookUp(options, (open) => {
      if (!open) return this.fail(this.host);
      if (this.isClosed) {
        this.wiring.note(
          "An HTTP client was closed during its name look-up, and has now opened a socket that nothing closes, as " +
            "the SDK's does. Close its resolver too, or use httpRequest().",
        );
      }
      try {
        this.socket = open({
          port: options.port ?? 80,
          onReadable: (count) => {
            this.readable = count;
            this.receive();
          },
          onWritable: (room) => {
            this.isConnected = !this.isClosed;
            this.room = room;
            this.send();
          },
          onError: () => this.fail(),
        });
      } catch (error) {
        this.fail(error);
      }
    });
  }

  add(options: RequestOptions): Request {
    const lines = [`${options.method ?? "GET"} ${options.path || "/"} HTTP/1.1`, `host: ${this.host}`];
    let owed = 0;
    for (const [name, value] of options.headers?.entries() ?? []) {
      lines.push(`${name}: ${value}`);
      if (name.toLowerCase() === "content-length") owed = parseInt(String(value)) || 0;
      if (name.toLowerCase() === "transfer-encoding" && String(value).toLowerCase() === "chunked") owed = Infinity;
    }
    const request = new Request(this);
    const unsent = Buffer.from(`${lines.join("\r\n")}\r\n\r\n`);
    this.jobs.push({ request, options, response: new ResponseParser(options.headersMask), unsent, owed });
    if (this.isConnected && this.jobs.length === 1) this.soon(() => this.send());
    return request;
  }

  read(request: Request, into: number | ByteBuffer | undefined): ArrayBuffer | number | undefined {
    const { response } = this.current(request);
    if (response.stage !== "body") return undefined;
    const [count, result] = readUpTo(this.socket!, into, Math.min(this.readable, response.remaining));
    this.readable -= count;
    response.tookBody(count);
    if (response.stage !== "body") this.soon(() => this.receive());
    return result;
  }

  write(request: Request, data: ByteBuffer | undefined): number {
    const job = this.current(request);
    if (job.unsent.length > 0 || job.owed === 0) throw new Error("bad state: this request is not sending its body.");
    const isChunked = job.owed === Infinity;
    if (!data) {
      if (!isChunked) throw new Error("bad data: only a body of chunks is ended by an empty write.");
      this.wiring.note("SDK 8.2.3 garbles the end of a request's chunked body. Send a content-length instead.");
      job.unsent = Buffer.from(GARBLED_LAST_CHUNK);
      return (job.owed = 0);
    }
    const bytes = bytesOf(data);
    if (bytes.length > this.roomFor(job)) {
      throw new Error(`would block: the request has room for ${this.roomFor(job)} bytes, not ${bytes.length}.`);
    }
    const framed = isChunked ? [Buffer.from(`${bytes.length.toString(16)}\r\n`), bytes, Buffer.from("\r\n")] : [bytes];
    this.room = this.socket!.write(Buffer.concat(framed));
    job.owed -= bytes.length;
    return this.roomFor(job);
  }

  close(): void {
    this.socket?.close();
    Timer.clear(this.timer);
    this.socket = this.timer = undefined;
    for (const { request } of this.jobs) this.wiring.board.release(request);
    this.jobs = [];
    this.isConnected = false;
    this.isClosed = true;
  }

  private current(request: Request): Job {
    if (this.isConnected && this.jobs[0]?.request === request) return this.jobs[0];
    throw new Error("bad state: this request is not the one under way.");
  }

  private roomFor({ owed }: Job): number {
    return owed === Infinity ? Math.max(0, this.room - CHUNK_OVERHEAD) : Math.min(this.room, owed);
  }

  private send(): void {
    const [job] = this.jobs;
    if (!job || !this.isConnected) return;
    const part = job.unsent.subarray(0, this.room);
    if (part.length > 0) this.room = this.socket!.write(part);
    job.unsent = job.unsent.subarray(part.length);
    if (job.unsent.length > 0 || this.roomFor(job) === 0) return;
    job.options.onWritable?.call(job.request, this.roomFor(job));
    if (job.unsent.length > 0) this.send();
  }

  private receive(): void {
    const [job] = this.jobs;
    while (job && this.jobs[0] === job) {
      const { request, options, response } = job;
      if (response.stage === "done") return this.finish();
      if (this.readable === 0) return;
      if (response.stage === "body")
        return options.onReadable?.call(request, Math.min(this.readable, response.remaining));
      this.readable--;
      const news = response.take(readByte(this.socket!));
      if (news === "malformed") return this.fail(new Error("bad response"));
      if (news === "head") options.onHeaders?.call(request, response.status, response.headers, response.statusText);
    }
  }

  private finish(): void {
    Timer.clear(this.timer);
    this.timer = undefined;
    const { request, options } = this.jobs[0];
    options.onDone?.call(request, null);
    this.wiring.board.release(request);
    this.jobs.shift();
    this.send();
  }

  /** The SDK swallows what these callbacks throw, so the user is only told. */
  private fail(cause?: unknown): void {
    if (this.jobs[0]?.response.stage === "done") this.finish();
    this.isConnected = false;
    try {
      for (let job; (job = this.jobs.shift());) {
        this.wiring.board.release(job.request);
        job.options.onDone?.call(job.request, new Error());
      }
      if (!this.isClosed) this.onError?.call(this.client, cause);
    } catch (error) {
      this.wiring.note(`An HTTP client's onDone or onError threw, which the SDK ignores: ${error}`);
    }
    this.close();
    this.wiring.board.release(this.client);
  }

  private soon(action: () => void): void {
    Timer.clear(this.timer);
    this.timer = Timer.set(() => {
      this.timer = undefined;
      action();
    });
  }
}
