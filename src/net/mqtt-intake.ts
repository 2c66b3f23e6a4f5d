/**
 * What becomes of each message from the broker. It is acknowledged when a task is given it, in the order of arrival.
 *
 * A message that finds the inbox full stays in the socket, unless a call waits for an answer that lies behind it. It is
 * then kept if the inbox can afford it, or else skipped if the broker will send it again. Failing both, it is dropped
 * only for a call that needs `PROOF`.
 */
import { DUP, type PacketReader, PUBACK, PUBCOMP, PUBREC, signal, type Wire } from "./mqtt-codec.js";
import type { Inbox } from "./mqtt-inbox.js";
import type { Ledger } from "./mqtt-ledger.js";

// What the calls under way need of the bytes behind a message, from the least to the most.
export const NOTHING = 0;
/** To get them out of the way, since the connection is being given up. */
export const DEPARTURE = 1;
/** An answer, though TCP's acknowledgement will do. */
export const ANSWER = 2;
export const PROOF = 3;

// A message's fates.
const UNDECIDED = 0;
const KEEP = 1;
/** It is too long, so an error is kept in its place. */
const REPORT = 2;
const SKIP = 3;
const DROP = 4;

/** How many ids of QoS 2 can wait for their release. */
const MAX_RECEIVED = 64;
/** Marks the answer to a message that was dropped, which waits only for those before it. */
const DROPPED = 1 << 24;
/** Past this many, such an answer goes out of turn. */
const MAX_UNANSWERED = 128;

/** @internal Members that are only declared take no heap until they are set. */
export class Intake {
  /** Whether the message at the front of the socket has to wait there. */
  declare isBlocked: boolean;
  /** Once one message has been left for the broker to send again, so must all later ones be. */
  declare isSkipping: boolean;
  /** While this is set, what is owed waits for a request to go with. */
  declare isHolding: boolean;
  declare dropped: number | undefined;
  /** The answers to the messages of QoS 1 and 2 in the inbox, in order. 0 if the broker has forgotten it. */
  private readonly unanswered: number[] = [];
  /** Of the message at the front of the socket. */
  declare private fate: number;

  constructor(
    private readonly inbox: Inbox,
    private readonly ledger: Ledger,
    private readonly isPersistent: boolean,
  ) {}

  /** Whether there is room again for messages that were skipped. */
  get hasCaughtUp(): boolean {
    return !this.unanswered.length && !this.isBlocked && this.ledger.received.length < MAX_RECEIVED;
  }

  /** A connection has been accepted. A broker that has kept the session will send again what the inbox holds. */
  begin(isResumed: boolean): void {
    const { unanswered } = this;
    if (!isResumed) return void unanswered.fill(0);
    const answers = unanswered.splice(0);
    this.inbox.keepOnly((flags) => !(flags & 6) || (!answers.shift() && unanswered.push(0) > 0));
  }

  /** The connection has ended. */
  end(): void {
    this.isBlocked = this.isSkipping = false;
    this.fate = UNDECIDED;
  }

  /** Whether it has now dealt with all of the message whose head `reader` has. */
  read(reader: PacketReader, wire: Wire, calls: { readonly need: number }): boolean {
    if (!this.fate && (this.isBlocked = !(this.fate = this.decide(reader, calls)))) return false;
    const { fate } = this;
    if (!reader.readPayload(wire, fate === KEEP)) return false;
    const { first, topic, length } = reader;
    const answer = answerTo(reader);
    this.fate = UNDECIDED;
    if (fate <= REPORT) {
      if (answer) this.unanswered.push(answer);
      this.inbox.add(first, topic, length, reader.bytes);
    } else if (fate === DROP) {
      const before = this.unanswered.length;
      this.dropped = (this.dropped ?? 0) + 1;
      if (answer && before > 0 && before < MAX_UNANSWERED) this.unanswered.push(answer | DROPPED);
      else this.owe(answer);
    }
    return true;
  }

  /** A task has been given the oldest message of QoS 1 or 2. */
  acknowledge(): void {
    const { unanswered } = this;
    this.owe(unanswered.shift()!);
    while (unanswered.length > 0 && unanswered[0] & DROPPED) this.owe(unanswered.shift()! & ~DROPPED);
  }

  /** A PUBREL has come. */
  release(id: number): void {
    const { received } = this.ledger;
    if (received.includes(id)) received.splice(received.indexOf(id), 1);
    this.ledger.owed.push(signal(PUBCOMP, id));
  }

  private decide(reader: PacketReader, calls: { need: number }): number {
    const { inbox } = this;
    const { first, topic, length } = reader;
    const answer = answerTo(reader);
    const kept = length <= inbox.maxBytes && topic ? KEEP : REPORT;
    const comesAgain = answer !== 0 && this.isPersistent;
    if (answer && (this.isRepeat(first, answer) || this.isSkipping)) return SKIP;
    if (comesAgain && this.ledger.received.length >= MAX_RECEIVED) return this.skip(true);
    if (!inbox.isFull) return kept;
    const { need } = calls;
    if (need === NOTHING) return UNDECIDED;
    if (need === DEPARTURE) return this.skip(answer !== 0);
    if (inbox.canAfford(first, topic, kept === KEEP ? length : 0)) return kept;
    if (comesAgain) return this.skip(true);
    return need === PROOF ? DROP : UNDECIDED;
  }

  private skip(comesAgain: boolean): number {
    if (comesAgain) this.isSkipping = true;
    return SKIP;
  }

  /** Whether the message is in the inbox already, or has been given to a task and is now answered. */
  private isRepeat(first: number, answer: number): boolean {
    if (first & 4) {
      if (!this.ledger.received.includes(answer & 0xffff)) return this.unanswered.includes(answer);
    } else if (!this.ledger.repeats || !(first & DUP) || this.ledger.repeats.shift() !== answer) {
      this.ledger.repeats &&= undefined;
      return false;
    }
    this.send(answer);
    return true;
  }

  private send(answer: number): void {
    this.ledger.owed.push(answer);
    if (this.isPersistent && answer >> 16 === PUBACK) this.isHolding = true;
  }

  private owe(answer: number): void {
    if (!answer) return;
    this.send(answer);
    if (answer >> 16 !== PUBREC) return;
    const { received } = this.ledger;
    // Only a persistent session has messages sent again long after.
    if (received.push(answer & 0xffff) > MAX_RECEIVED && !this.isPersistent) received.shift();
  }
}

/** @inline 0 at QoS 0. */
function answerTo(reader: PacketReader): number {
  return reader.id && signal(reader.first & 2 ? PUBACK : PUBREC, reader.id);
}
