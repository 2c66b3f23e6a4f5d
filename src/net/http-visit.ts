/**
 * One connection to an `HttpServer`, for one request. It is driven from the event loop, since a bad request must be
 * answered whether or not a task is waiting.
 */
import { utf8Of } from "../bytes/utf8.js";
import { Alarm, cancel, schedule } from "../core/alarms.js";
import { now } from "../core/port.js";
import { deferOnce, type Deferred } from "../core/waker.js";
import { isPlainText, isToken, writeParts } from "./http-message.js";
import { DONE, HttpReader } from "./http-reader.js";
import { networkPort } from "./network-port.js";
import { Transport } from "./transport.js";

export interface Visited {
  readonly maxHeaderBytes: number;
  readonly maxBytes: number;
  readonly idleTime: number;
  readonly answerTime: number;
  /** The request is whole. */
  arrived(visit: Visit, reader: RequestReader): void;
  /** It is too late to answer the request. */
  timedOut(visit: Visit): void;
  /** The socket is closed. False if the request still waits for a task, and so keeps its place and its deadline. */
  left(visit: Visit): boolean;
}

export class RequestReader extends HttpReader {
  method = "";
  path = "";
  /** The client holds back its body until it is told to go on. */
  declare awaitsLeave?: boolean;

  constructor(source: Transport, maxHeaderBytes: number) {
    super(source, maxHeaderBytes, maxHeaderBytes);
  }

  protected begin(line: string): void {
    const [method, target, version = "", more] = line.split(" ", 4);
    const isWellFormed = more === undefined && version.startsWith("HTTP/") && isToken(method) && isPlainText(target);
    this.method = method;
    this.path = isWellFormed ? pathOf(target) : "";
    if (!this.path) this.refuse(400, "the request line is malformed");
    else if (!this.takeVersion(version)) this.refuse(505, "the request is not HTTP/1.1");
  }

  protected headEnded(): void {
    const { fields, isOld } = this;
    const host = fields.indexOf("\nhost:");
    if (host < 0 ? !isOld : fields.includes("\nhost:", host + 1))
      return void this.refuse(400, "there must be one host");
    if (this.isFramedTwice) return void this.refuse(400, "the body has both a length and chunks");
    if (!isOld && fields.includes("\nexpect:")) {
      this.awaitsLeave = fields.split("\nexpect:")[1].split("\n", 1)[0].trim().toLowerCase() === "100-continue";
      if (!this.awaitsLeave) return void this.refuse(417, "only 100-continue can be expected");
    }
    this.expectBody(0);
  }

  protected nameOf(text: string): string {
    return isToken(text) ? text.toLowerCase() : "";
  }
}

/** Empty for a bad target. */
function pathOf(target: string): string {
  if (target[0] === "/" || target === "*") return target;
  if (target.slice(0, 7).toLowerCase() !== "http://") return "";
  const rest = target.slice(7 + target.slice(7).split("/", 1)[0].split("?", 1)[0].length);
  return rest[0] === "/" ? rest : `/${rest}`;
}

/** The first line of a response. The reason is optional, but simple clients look for "200 OK". */
export function statusLine(status: number, reason = status === 200 ? "OK" : ""): string {
  return `HTTP/1.1 ${status} ${reason}\r\n`;
}

const READING = 0;
/** The request is whole, and no task has answered it yet. */
const WAITING = 1;
const ANSWERING = 2;
/** The client may still be sending. To close now would reset the connection, and could cost it the refusal. */
const REFUSING = 3;
const CLOSED = 4;

/** A client gets `idleTime` for each this many bytes, so that a slow drip cannot hold its place. */
const STRIDE = 1024;
/** After this many of the reader's steps the tasks get a turn, of `PAUSE` ms. */
const STEPS_AT_ONCE = 2;
const PAUSE = 1;
/** How many ms a client that has been refused gets to close first. */
const LINGER = 1000;
const DISCARDED_AT_ONCE = 256;

export class Visit extends Alarm {
  private state = READING;
  private readonly transport = new Transport(this);
  /** Made at the first byte, since browsers open connections that they never use. */
  private reader: RequestReader | undefined;
  private unsent: Uint8Array[] | undefined;
  private deadline = 0;
  /** The bytes that have come or gone since the deadline was set. */
  private progress = 0;
  isDeferred = false;
  nextDeferred: Deferred | null = null;
  /** Told whether the client has the whole answer. */
  declare private answer?: { settle(isDelivered: boolean): void };

  constructor(private readonly server: Visited) {
    super();
  }

  get isClosed(): boolean {
    return this.state === CLOSED;
  }

  /** Whether no byte has come. */
  get isUnused(): boolean {
    return this.state === READING && !this.reader;
  }

  open(socket: { close(): void }): void {
    this.allow(this.server.idleTime);
    this.transport.accept(networkPort().TCP, socket);
  }

  /** `answer` is settled at once if it is too late. */
  respond(parts: Uint8Array[], answer: { settle(isDelivered: boolean): void }): void {
    if (this.state !== WAITING) return answer.settle(false);
    this.answer = answer;
    this.send(ANSWERING, parts);
  }

  close(): void {
    this.state = CLOSED;
    this.reader = this.unsent = undefined;
    this.transport.close();
    this.answer?.settle(false);
    if (this.server.left(this)) cancel(this);
  }

  changed(): void {
    if (this.state === READING) return this.read();
    const { transport, unsent } = this;
    // Nothing more is wanted of the client, but unread bytes would turn the close into a reset.
    for (let scrap; transport.readable > 0;) if (!transport.read((scrap ??= new Uint8Array(DISCARDED_AT_ONCE)))) break;
    if (unsent) this.count(writeParts(transport, unsent));
    const isDelivered = this.state === ANSWERING && unsent!.length === 0 && transport.isDrained;
    if (isDelivered) this.answer!.settle(true);
    if (isDelivered || transport.hasEnded) this.close();
  }

  expire(): void {
    deferOnce(this);
  }

  runDeferred(): void {
    this.isDeferred = false;
    if (this.state === CLOSED) {
      if (now() < this.deadline) return;
      this.server.timedOut(this);
      this.close();
    } else if (now() < this.deadline) {
      this.wakeAt(this.deadline);
      this.changed();
    } else if (this.state === WAITING) {
      this.server.timedOut(this);
      this.refuse(503, "no answer was made in time");
    } else if (this.state === READING && this.reader) {
      this.refuse(408, "the request came too slowly");
    } else {
      this.close();
    }
  }

  describe(): string {
    return "an HTTP server's connection";
  }

  private read(): void {
    const { transport, server } = this;
    if (!this.reader && transport.readable === 0) return transport.hasEnded ? this.close() : undefined;
    const reader = (this.reader ??= new RequestReader(transport, server.maxHeaderBytes));
    const { readable } = transport;
    let steps = STEPS_AT_ONCE;
    while (steps > 0 && reader.collect(server.maxBytes)) steps--;
    this.count(readable - transport.readable);
    if (reader.refusal) return this.refuse(reader.refusal.status, reader.refusal.reason);
    if (reader.state === DONE) {
      this.state = WAITING;
      this.reader = undefined;
      this.allow(server.answerTime);
      server.arrived(this, reader);
      return this.changed();
    }
    if (steps === 0) return this.wakeAt(now() + PAUSE);
    if (transport.hasEnded) return this.close();
    if (reader.awaitsLeave && transport.room > 0) {
      reader.awaitsLeave = false;
      transport.write(utf8Of(`${statusLine(100)}\r\n`));
    }
  }

  private refuse(status: number, reason: string): void {
    const head = `${statusLine(status, reason)}connection: close\r\ncontent-length: 0\r\n\r\n`;
    this.reader = undefined;
    this.send(REFUSING, [utf8Of(head)]);
  }

  private send(state: number, parts: Uint8Array[]): void {
    this.state = state;
    this.unsent = parts;
    this.allow(state === REFUSING ? LINGER : this.server.idleTime);
    this.changed();
  }

  private count(bytes: number): void {
    if ((this.progress += bytes) >= STRIDE) this.allow(this.server.idleTime);
  }

  private allow(ms: number): void {
    this.progress = 0;
    this.wakeAt((this.deadline = now() + ms));
  }

  private wakeAt(time: number): void {
    cancel(this);
    if (time !== Infinity) schedule(this, time);
  }
}
