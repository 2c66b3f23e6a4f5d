/**
 * What is unsettled in a persistent session. It outlasts connections and deep sleep, which makes QoS 2 exactly once.
 *
 * A payload belongs to its caller, so a publish that fails cannot be sent again from here. Its id and checksums are kept
 * instead, and the next publish to its topic either is the same message, and goes on where that one stopped, or ends it.
 */
import { checksumOf } from "../bytes/checksum.js";
import { utf8Of } from "../bytes/utf8.js";
import type { Note } from "../power/notes.js";
import { PUBACK, PUBREL, signal } from "./mqtt-codec.js";

/** The broker may hold some other message under the id. A PUBREL frees it. */
export const CLEARING = 0;
const CLEAR = 1;
/** The broker may have the PUBLISH. */
export const SENT = 2;
/** It has said that it has, and may have the PUBREL. */
export const RELEASED = 3;

/** How many failed publishes can wait for their retries. */
const MAX_DOUBTS = 8;
/** A flight is saved as its id and phase, and its two checksums. */
const FLIGHT_WORDS = 5;

interface Message {
  readonly topic: string;
  readonly payload?: Uint8Array;
}

/** @internal A message of QoS 2 on its way out. */
export interface Flight {
  readonly id: number;
  phase: number;
  /** Until its call has ended. After that, the checksums stand for it. */
  message: Message | undefined;
  topicSum: number;
  payloadSum: number;
}

/** @internal */
export class Ledger implements Note {
  /** The ids of the messages that tasks have been given and the broker has yet to release. */
  readonly received: number[] = [];
  readonly flights: Flight[] = [];
  /** The short packets to send, which go ahead of requests. */
  readonly owed: number[] = [];
  /**
   * The PUBACKs that an earlier connection never sent. They go when the broker sends those messages again, unless it
   * starts from an earlier one. Then all are given again, or that one would seem the latest.
   */
  declare repeats: number[] | undefined;
  /** The broker has nothing under an id up to this, but for `flights`. A reset may have left it any other. */
  private cleared = 0;

  constructor(saved?: Uint16Array) {
    if (!saved) return;
    let at = 2;
    for (let left = saved[0]; left--;) this.received.push(saved[at++]);
    for (let left = saved[1]; left--;) this.owed.push(signal(PUBACK, saved[at++]));
    for (; at < saved.length; at += FLIGHT_WORDS) {
      this.flights.push({
        id: saved[at] >> 2,
        phase: saved[at] & 3,
        message: undefined,
        topicSum: (saved[at + 1] << 16) | saved[at + 2],
        payloadSum: (saved[at + 3] << 16) | saved[at + 4],
      });
    }
  }

  save(): Uint16Array | undefined {
    const unsent = this.unsentAnswers();
    const words = [this.received.length, unsent.length].concat(this.received, unsent);
    for (const flight of this.flights) {
      if (flight.phase === CLEAR) continue;
      summarize(flight);
      const { id, phase, topicSum, payloadSum } = flight;
      words.push((id << 2) | phase, topicSum >> 16, topicSum, payloadSum >> 16, payloadSum);
    }
    return words.length > 2 ? new Uint16Array(words) : undefined;
  }

  /** The broker has no session from before. */
  forget(): void {
    this.received.length = this.flights.length = 0;
    this.repeats &&= undefined;
    this.cleared = Infinity;
  }

  /** The broker has kept the session. */
  resume(): void {
    const { owed } = this;
    this.repeats = this.unsentAnswers();
    owed.length = 0;
    for (const { id, phase } of this.flights)
      if (phase === CLEARING || phase === RELEASED) owed.push(signal(PUBREL, id));
  }

  /** A message of QoS 2 is to be sent. */
  depart(message: Message): Flight {
    const doubts = this.doubtsOn(message.topic);
    const payloadSum = doubts.length && checksumOf(message.payload!);
    let flight = doubts.find((each) => each.payloadSum === payloadSum);
    if (!flight) {
      for (const each of doubts) this.giveUp(each);
      const others = this.flights.filter(isInDoubt);
      if (others.length >= MAX_DOUBTS) this.giveUp(others[0]);
      flight = this.flights.find((each) => !each.message && each.phase === CLEARING) ?? this.add();
    }
    flight.message = message;
    return flight;
  }

  /** A message of a lower QoS is to be sent. */
  overtake(topic: string): void {
    for (const flight of this.doubtsOn(topic)) this.giveUp(flight);
  }

  /** A PUBCOMP has come. */
  completed(id: number): void {
    const flight = this.flights.find((each) => each.id === id);
    if (flight?.phase !== CLEARING) return;
    flight.phase = CLEAR;
    if (!flight.message) this.leave(flight, false);
  }

  /** Its call has ended. Only one that has told its task of success leaves no doubt. */
  leave(flight: Flight, hasSucceeded: boolean): void {
    const index = this.flights.indexOf(flight);
    if (index < 0) return;
    if (hasSucceeded || flight.phase === CLEAR) this.flights.splice(index, 1);
    else summarize(flight);
    flight.message = undefined;
  }

  private unsentAnswers(): number[] {
    return this.owed.filter((packet) => packet >> 16 === PUBACK).concat(this.repeats ?? []);
  }

  private giveUp(flight: Flight): void {
    flight.phase = CLEARING;
    this.owed.push(signal(PUBREL, flight.id));
  }

  private doubtsOn(topic: string): Flight[] {
    const doubts = this.flights.filter(isInDoubt);
    const topicSum = doubts.length && checksumOfText(topic);
    return doubts.filter((each) => each.topicSum === topicSum);
  }

  /** It has the lowest id that is free, so whatever a reset left at the broker is soon released. */
  private add(): Flight {
    let id = 1;
    while (this.flights.some((each) => each.id === id)) id++;
    const flight = { id, phase: CLEAR, message: undefined, topicSum: 0, payloadSum: 0 };
    this.flights.push(flight);
    if (id <= this.cleared) return flight;
    this.cleared = id;
    this.giveUp(flight);
    return flight;
  }
}

export function checksumOfText(text: string): number {
  return checksumOf(utf8Of(text));
}

function isInDoubt(flight: Flight): boolean {
  return !flight.message && flight.phase >= SENT;
}

function summarize(flight: Flight): void {
  if (!flight.message) return;
  flight.topicSum = checksumOfText(flight.message.topic);
  flight.payloadSum = checksumOf(flight.message.payload!);
}
