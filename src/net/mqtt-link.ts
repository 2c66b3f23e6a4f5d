/** Gives a session its connections and its time. The socket's callbacks, the tasks' calls and one alarm drive it. */
import { bytesOf, textOf } from "../bytes/payload.js";
import { Alarm, areAllRoutine, cancel, schedule } from "../core/alarms.js";
import { now } from "../core/port.js";
import { defer, type Deferred, warn } from "../core/waker.js";
import { noteFor } from "../power/notes.js";
import { CONNECT, DISCONNECT, encodeConnect, type Login } from "./mqtt-codec.js";
import { Inbox, type InboxOwner } from "./mqtt-inbox.js";
import { checksumOfText, Ledger } from "./mqtt-ledger.js";
import { type Request, Session } from "./mqtt-session.js";
import { NetworkError, type NetworkErrorCode } from "./network-error.js";
import { networkPort } from "./network-port.js";
import { isTls, SILENCE, Transport, type TransportOptions, type TransportOwner } from "./transport.js";

/** A ping goes after this many ms for each second of the keep-alive. Its answer has as long, up to `SILENCE`. */
const PING_AFTER = 750;
/** The ms for which tasks can run between two stints of reading. */
const BREAK = 1;
/**
 * The ms for which a persistent session keeps back a PUBACK. If the task sleeps at once, one in the ledger is saved.
 * One in the socket would be lost, at every wake, and so the same message would come for ever.
 */
const HOLD = 20;

/** @internal */
export class Link extends Alarm implements InboxOwner, TransportOwner {
  readonly inbox: Inbox;
  /** From the first call, since a ledger may be in retained memory. */
  session: Session | undefined;
  declare nextDeferred: Deferred | null;
  declare private isDeferred: boolean;
  private transport: Transport | undefined;
  /** How the last connection ended, if it failed. */
  declare private failure: { code: NetworkErrorCode; reason: string } | undefined;
  private heardAt = 0;
  private wroteAt = 0;
  declare private isPinging: boolean;
  /** What the transport was last told to expect. */
  private patience = 0;

  constructor(
    private readonly options: TransportOptions & Login,
    /** In seconds, as the broker is told. */
    private readonly keepAlive: number,
    length: number,
    maxBytes: number,
  ) {
    super();
    this.inbox = new Inbox(this, length, maxBytes);
  }

  get host(): string {
    return this.options.host;
  }

  get isOpen(): boolean {
    return this.transport !== undefined;
  }

  get isConnected(): boolean {
    const { transport, session } = this;
    return !!transport && !transport.hasEnded && session!.isUp && !session!.requests.some(isTakingLeave);
  }

  begin(request: Request): void {
    const session = (this.session ??= this.newSession());
    const { type } = request;
    if (this.transport?.hasEnded) this.endWithTransport(this.transport);
    if (type === CONNECT && this.isConnected) return request.done!();
    if (type !== CONNECT && type !== DISCONNECT && !session.willBeOpen) return request.done!(this.code, this.reason);
    session.requests.push(request);
    if (this.transport) this.serve();
    else if (type === CONNECT) this.open();
    else session.end(this.code, this.failure?.reason ?? "the connection was closed", true, false);
  }

  close(): void {
    if (!this.transport) return;
    this.end("lost", "the connection was closed", true);
    this.failure = undefined;
  }

  taken(needsAnswer: boolean): void {
    const { intake } = this.session!;
    if (needsAnswer) intake.acknowledge();
    if (needsAnswer || intake.isBlocked) this.serve();
  }

  notConnected(action: string): Error {
    return new NetworkError(this.code, `Cannot ${action}: ${this.reason}.`);
  }

  /** Most of the socket's news needs no more than this. */
  changed(): void {
    const transport = this.transport!;
    const session = this.session!;
    if (!session.awaitsTcp && !transport.hasEnded && !session.intake.isBlocked) {
      if (!transport.readable) return;
      if (!this.isPinging && session.reader.readMiddle(transport)) {
        this.heardAt = now();
        if (!transport.readable) return;
      }
    }
    this.serve();
  }

  expire(): void {
    if (this.isDeferred) return;
    this.isDeferred = true;
    this.nextDeferred = null;
    defer(this);
  }

  override isRoutine(): boolean {
    return true;
  }

  runDeferred(): void {
    this.isDeferred = false;
    this.session!.intake.isHolding &&= false;
    if (this.keepAlive && this.session!.isOpen && now() >= this.pingAt) {
      if (!this.isPinging && areAllRoutine() && networkPort().mayStopPinging?.()) return;
      this.isPinging = true;
      this.wroteAt = now();
      this.session!.ping();
    }
    this.serve();
  }

  describe(): string {
    return `the connection to the broker ${this.host}`;
  }

  private get code(): NetworkErrorCode {
    return this.failure?.code ?? "lost";
  }

  private get reason(): string {
    return `${this.failure ? `${this.failure.reason}, so ` : ""}it is not connected. Call connect()`;
  }

  /** The broker must hear from us, and we from it. While a ping is out, only the first holds. */
  private get pingAt(): number {
    const { heardAt, wroteAt } = this;
    return (this.isPinging || wroteAt < heardAt ? wroteAt : heardAt) + this.keepAlive * PING_AFTER;
  }

  private serve(): void {
    const { transport } = this;
    if (!transport) return;
    const session = this.session!;
    const { intake } = session;
    const { dropped } = intake;
    const { readable } = transport;
    let hasMore = false;
    if (readable || intake.isBlocked) {
      try {
        hasMore = session.read(transport);
      } catch (error) {
        if (!(error instanceof NetworkError)) throw error;
        this.end(error.code, error.message, false);
      }
      // Behind a message that waits, the only sign of life is TCP's.
      if (transport.readable !== readable || (intake.isBlocked && transport.isDrained)) {
        this.heardAt = now();
        this.isPinging &&= false;
      }
    }
    if (this.transport === transport) this.goOn(transport, session, hasMore);
    // Last, since the warning hook may do anything.
    if (intake.dropped !== dropped) this.warnOfDrops(intake.dropped! - (dropped ?? 0));
  }

  /** Writes what there is to write, and sees to the alarms. */
  private goOn(transport: Transport, session: Session, hasMore: boolean): void {
    const { requests } = session;
    if (hasMore) this.wakeAt(now() + BREAK);
    if (transport.hasEnded) {
      // What came before the end can still be received, unless a call needs to know of the end.
      if (!hasMore && (!session.intake.isBlocked || requests.length > 0)) this.endWithTransport(transport);
      return;
    }
    if (session.intake.isHolding) this.wakeAt(now() + HOLD);
    if (this.before && !this.patience && !session.hasWork) return;
    const { room } = transport;
    if (session.write(transport)) return this.end("lost", "", false);
    if (transport.room !== room) this.wroteAt = now();
    if (!this.before && this.keepAlive && session.isOpen) this.wakeAt(this.pingAt);
    let patience = 0;
    for (let index = requests.length; !patience && index--;) if (!requests[index].hasTimeout) patience = SILENCE;
    if (this.isPinging) patience = Math.min(this.keepAlive * PING_AFTER, SILENCE);
    if (patience !== this.patience) transport.expectWithin((this.patience = patience));
  }

  /** An alarm that is too early is left, since moving it is dear. */
  private wakeAt(time: number): void {
    if (this.before && this.time <= time) return;
    cancel(this);
    schedule(this, time);
  }

  private newSession(): Session {
    const { host, port, id, clean } = this.options;
    if (clean ?? true) return new Session(this.inbox, new Ledger(), false);
    const name = textOf(bytesOf("MQTT", "id", id!));
    const ledger = noteFor(checksumOfText(`${host} ${port} ${name}`), (saved) => new Ledger(saved));
    return new Session(this.inbox, ledger, true);
  }

  private open(): void {
    const { options } = this;
    const transport = (this.transport = new Transport(this));
    this.failure &&= undefined;
    this.isPinging &&= false;
    this.patience = 0;
    this.session!.begin(encodeConnect(options, this.keepAlive));
    transport.connect(options, isTls(options) ? 8883 : 1883);
    this.goOn(transport, this.session!, false);
  }

  private endWithTransport({ code, reason }: Transport): void {
    this.end(code ?? "lost", code ? reason! : "the broker closed the connection", false);
  }

  private end(code: NetworkErrorCode, reason: string, isFinal: boolean): void {
    const session = this.session!;
    const transport = this.transport!;
    transport.close();
    this.transport = undefined;
    cancel(this);
    this.failure = session.isLeaving ? undefined : { code, reason };
    session.end(code, reason, isFinal, transport.isDrained);
    if (session.requests.length > 0) this.open();
    else this.inbox.wakeEach(() => true);
  }

  private warnOfDrops(count: number): void {
    const remedy = "Receive in another task, or raise inbox.";
    const message = `${count} messages from the broker ${this.host} were dropped, to get to a publish's answer. ${remedy}`;
    warn(this, { kind: "dropped-messages", message, count });
  }
}

function isTakingLeave(request: Request): boolean {
  return request.type === DISCONNECT && request.done !== undefined;
}
