/**
 * What becomes of each message from the broker. It is acknowledged when a task is given it, in the order of arrival.
 *
 * A message that finds the inbox full stays in the socket, unless a call waits for an answer that lies behind it. It is
 * then kept if the inbox can afford it, or else skipped if the broker will send it again. Failing both, it is dropped
 * only for a call that needs `PROOF`. That is in a persistent session, so the message is of QoS 0.
 */
import { DUP, type PacketReader, PUBACK, PUBCOMP, PUBREC, signal, type Wire } from "./mqtt-codec.js";
import { Inbox } from "./mqtt-inbox.js";

// What the calls under way need of the bytes behind a message, from the least to the most.
export const NOTHING = 0;
/** An answer, though TCP's acknowledgement will do. */
export const ANSWER = 1;
export const PROOF = 2;
/** To get them out of the way, since the connection is being given up. */
export const DEPARTURE = 3;

// A message's fates.
const UNDECIDED = 0;
export const KEEP = 1;
/** It is too long, so an error is kept in its place. */
const REPORT = 2;
const SKIP = 3;
const DROP = 4;

/** How many ids of QoS 2 can wait for their release. */
const MAX_RECEIVED = 64;

/** @internal Members that are only declared take no heap until they are set. */
export class Intake extends Inbox {
  /** Whether the message at the front of the socket has to wait there. */
  declare isBlocked: boolean;
  /** Once one message has been left for the broker to send again, so must all later ones be. */
  declare isSkipping: boolean;
  /** The answers to the messages of QoS 1 and 2 in the inbox, in order. 0 if the broker has forgotten it. */
  private readonly unanswered: number[] = [];
  /** Of the message at the front of the socket, while it is partly read. */
  declare private fate: number;
  /** What a clean session has in place of the ledger's. */
  declare private ownReceived: number[] | undefined;

  get isStalled(): boolean {
    return this.isBlocked || this.isSkipping || this.isWithholding;
  }

  /** Whether there is room again for messages that were skipped. */
  get hasCaughtUp(): boolean {
    return !this.unanswered.length && !this.isBlocked && this.received.length < MAX_RECEIVED;
  }

  /** A connection has been accepted. A broker that has kept the session will send again what the inbox holds. */
  begin(isResumed: boolean): void {
    const { unanswered } = this;
    this.ownReceived &&= undefined;
    if (!isResumed) return void unanswered.fill(0);
    // To go through an inbox of many short messages takes an ESP8266 half a second.
    if (!unanswered.some(Boolean)) return;
    const answers = unanswered.splice(0);
    this.keepOnly((flags) => !(flags & 6) || (!answers.shift() && unanswered.push(0) > 0));
  }

  /** The connection has ended. */
  stop(): void {
    this.isBlocked &&= false;
    this.isSkipping &&= false;
    this.fate &&= UNDECIDED;
    this.handOver();
  }

  /** Returns the fate of the message whose head `reader` has, or 0 until all of it has been dealt with. */
  read(reader: PacketReader, wire: Wire): number {
    const { first, id } = reader;
    const answer = id && signal(first & 2 ? PUBACK : PUBREC, id);
    const fate = this.fate || this.decide(reader, answer);
    if (!fate || this.isBlocked) this.isBlocked = !fate;
    if (!fate || !reader.readPayload(wire, fate === KEEP)) {
      this.fate = fate;
      return UNDECIDED;
    }
    this.fate &&= UNDECIDED;
    if (fate <= REPORT) {
      if (answer) this.unanswered.push(answer);
      this.add(first, reader.topic, reader.length, reader.bytes);
    } else if (fate === DROP) {
      this.link.countDrop();
    }
    return fate;
  }

  /** A PUBREL has come. */
  release(id: number): void {
    const { received } = this;
    if (received.includes(id)) received.splice(received.indexOf(id), 1);
    this.link.session.owed.push(signal(PUBCOMP, id));
  }

  protected taken(flags: number): void {
    const { link } = this;
    const answer = flags & 6 && this.unanswered.shift()!;
    // Only a persistent session has messages sent again long after.
    if (answer && flags & 4 && this.received.push(answer & 0xffff) > MAX_RECEIVED && !link.session.ledger)
      this.received.shift();
    if (answer) link.answer(answer);
    else if (this.isBlocked) link.serve();
  }

  /** The ids of the messages of QoS 2 that tasks have been given and the broker has yet to release. */
  private get received(): number[] {
    return this.link.session.ledger?.received ?? (this.ownReceived ??= []);
  }

  private decide({ first, topic, length }: PacketReader, answer: number): number {
    const { session } = this.link;
    const kept = length <= this.maxBytes && topic ? KEEP : REPORT;
    const comesAgain = answer && session.ledger;
    if ((comesAgain || first & 4) && (this.isRepeat(first, answer) || this.isSkipping)) return SKIP;
    if (comesAgain && this.received.length >= MAX_RECEIVED) return this.skipForNow();
    if (!this.isFull) return kept;
    const { need } = session;
    if (need === NOTHING) return UNDECIDED;
    if (need === DEPARTURE) return comesAgain ? this.skipForNow() : SKIP;
    if (this.canAfford(first, topic, kept === KEEP ? length : 0)) return kept;
    if (comesAgain) return this.skipForNow();
    return need === PROOF ? DROP : UNDECIDED;
  }

  private skipForNow(): number {
    this.isSkipping = true;
    return SKIP;
  }

  /** Whether the message is in the inbox already, or has been given to a task and is now answered. */
  private isRepeat(first: number, answer: number): boolean {
    const { owed, ledger } = this.link.session;
    if (first & 4) {
      if (!this.received.includes(answer & 0xffff)) return this.unanswered.includes(answer);
    } else if (first & DUP && ledger!.repeats?.shift() === answer) {
      // A task that sleeps as soon as it has the next message would lose this answer again.
      this.isWithholding = true;
    } else {
      ledger!.repeats &&= undefined;
      return false;
    }
    owed.push(answer);
    return true;
  }
}
