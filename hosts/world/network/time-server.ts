/** An SNTP server (RFC 4330), whose clock goes on whatever the chip does. */
import { checkInteger, refuse } from "../../../src/core/checks.js";
import { checkedDate } from "../dates.js";
import type { Data } from "./connection.js";
import { isReply, type SimulatedDatagram, SimulatedUdpServer } from "./udp-server.js";

export interface TimeServerOptions {
  /** What its clock reads at this call: a `Date`, or ms since 1970. By default 2026 began with the run, or any newer TLS `authority` did. */
  date?: Date | number;
  /** Default 123. */
  port?: number;
}

const LENGTH = 48;
const CLIENT = 3;
const SERVER = 4;
const UNSYNCHRONIZED = 3 << 6;
const SECONDS_BEFORE_1970 = 2_208_988_800;

export class SimulatedTimeServer extends SimulatedUdpServer {
  /** Called with the 48 bytes of each reply, which it may change. What it returns, if anything, is sent instead. */
  onReply: ((reply: Uint8Array) => Data | void) | undefined;
  private ownOrigin: number | undefined;
  private refusals = 0;
  private kissCode = "";

  /** Its time, in ms since 1970. */
  get now(): number {
    return this.origin + this.wiring.board.time;
  }

  /** Answers the next `count` queries with a kiss code, such as "RATE" or "DENY", and no time. */
  refuse(count = 1, code = "RATE"): void {
    const subject = "timeServer.refuse()";
    this.wiring.checkAlive();
    if (count !== Infinity) checkInteger(subject, "the count", count, 0, Number.MAX_SAFE_INTEGER);
    if (typeof code !== "string" || !/^[A-Z]{4}$/.test(code)) refuse(subject, "the code", "four capitals", code);
    this.refusals = count;
    this.kissCode = code;
  }

  /** @internal */
  override get isAnswering(): boolean {
    return super.isAnswering && this.refusals === 0;
  }

  /** What its clock read when the virtual clock read 0. */
  private get origin(): number {
    return this.ownOrigin ?? this.wiring.defaultDate;
  }

  /** @internal */
  setDate(date: Date | number): void {
    this.ownOrigin = checkedDate("timeServer()", "date", date) - this.wiring.board.time;
  }

  /** @internal */
  protected override serve(datagram: SimulatedDatagram): unknown {
    const scripted = super.serve(datagram);
    const query = Buffer.from(datagram.payload);
    if (isReply(scripted)) return scripted;
    if (query.length < LENGTH || (query[0] & 7) !== CLIENT) return undefined;
    const reply = Buffer.alloc(LENGTH);
    // The query's version and poll interval, stratum 2, and a precision of a microsecond.
    reply.set([(query[0] & 0x38) | SERVER, 2, query[2], -20]);
    query.copy(reply, 24, 40, LENGTH);
    if (this.refusals > 0) {
      this.refusals--;
      reply.set([reply[0] | UNSYNCHRONIZED, 0]);
      reply.write(this.kissCode, 12);
    } else {
      writeTime(reply, 16, this.now - 60_000);
      writeTime(reply, 32, this.origin + datagram.time);
      writeTime(reply, 40, this.now);
    }
    const changed = this.onReply?.(reply);
    return isReply(changed) ? changed : reply;
  }
}

/** Seconds since 1900, which wrap in 2036, and their fraction. */
function writeTime(packet: Buffer, at: number, ms: number): void {
  const seconds = Math.floor(ms / 1000);
  packet.writeUInt32BE((seconds + SECONDS_BEFORE_1970) % 2 ** 32, at);
  packet.writeUInt32BE(Math.min(Math.floor((ms / 1000 - seconds) * 2 ** 32), 2 ** 32 - 1), at + 4);
}
