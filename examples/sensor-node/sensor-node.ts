/** The sensor node's tasks. */
"use preload";
import { delay, Interrupt, log, Mutex, now, type Op, Period, Queue, Semaphore, spawn, TIMEOUT } from "xs-rtos";
import { httpRequest, type HttpRequestOptions, type WiFiLink } from "xs-rtos/net";
import { DISPLAY_ROWS, drawBar, type I2CDevice, readTemperature, STEPS_PER_DEGREE, wakeDisplay } from "./drivers.js";

export interface Reading {
  /** In ms since the start. A batch whose answer was lost is sent again, and the server can tell by this. */
  time: number;
  celsius: number;
}

export interface Report {
  readings: Reading[];
  /** How many readings the node has had no room for, since the start. */
  dropped: number;
}

/** Returns once the server has the report, and otherwise throws. */
export type Send = (report: Report) => Op<void>;

export interface Devices {
  sensor: I2CDevice;
  display: I2CDevice;
  /** The button pulls it low. */
  buttonPin: number;
  send: Send;
}

// Times are in ms, and lengths in readings.
export const SAMPLE_PERIOD = 250;
export const DEBOUNCE_TIME = 20;
export const JOIN_TIMEOUT = 15_000;
export const SEND_TIMEOUT = 1000;
export const MAX_RETRY_DELAY = 8000;
export const ANALYSIS_INTERVAL = 60_000;
export const BATCH_LENGTH = 8;
export const BACKLOG_LENGTH = 32;
const HISTORY_LENGTH = 240;

/** What the tasks share. */
export class SensorNode {
  /** In readings. */
  readonly counts = { sampled: 0, failed: 0, sent: 0, dropped: 0 };
  readonly history = new Int16Array(HISTORY_LENGTH);
  readonly bus = new Mutex({ name: "i2c" });
  readonly backlog = new Queue<Reading>(BACKLOG_LENGTH, { name: "backlog" });
  readonly edges = new Semaphore({ name: "edges" });
  readonly analysisWanted = new Semaphore({ name: "analysis wanted" });
  readonly button: Interrupt;
  isButtonDown = false;

  constructor(buttonPin: number) {
    // The handler only notes the edge. Waiting for the contacts to settle is a task's job.
    this.button = new Interrupt({ name: "button", pin: buttonPin, pull: "up" }, (level) => {
      this.isButtonDown = level === 0;
      this.edges.give();
    });
  }
}

export function startSensorNode({ sensor, display, buttonPin, send }: Devices): SensorNode {
  const node = new SensorNode(buttonPin);
  spawn({ name: "sample", priority: 4 }, () => sample(node, sensor));
  spawn({ name: "debounce", priority: 3 }, () => debounce(node));
  spawn({ name: "upload", priority: 2 }, () => upload(node, send));
  spawn({ name: "analyse", priority: 1 }, () => analyse(node, display));
  return node;
}

function* sample(node: SensorNode, sensor: I2CDevice): Op<void> {
  const period = new Period(SAMPLE_PERIOD);
  for (let isAnswering = true; ; yield* period.wait()) {
    try {
      record(node, yield* node.bus.withLock(() => readTemperature(sensor)));
      if (!isAnswering) say("sensor: answering again");
      isAnswering = true;
    } catch (error) {
      if (isAnswering) say(`sensor: ${error}`);
      isAnswering = false;
      node.counts.failed++;
    }
  }
}

/** Never waits, so an outage cannot hold up sampling: a full backlog gives up its oldest reading. */
function record({ counts, history, backlog }: SensorNode, steps: number): void {
  if (counts.sampled++ === 0) history.fill(steps);
  history.copyWithin(0, 1)[HISTORY_LENGTH - 1] = steps;
  if (backlog.space === 0 && backlog.tryReceive()) counts.dropped++;
  backlog.trySend({ time: Math.round(now()), celsius: steps / STEPS_PER_DEGREE });
}

function* debounce(node: SensorNode): Op<void> {
  let isDown = false;
  for (;;) {
    yield* node.edges.take();
    while ((yield* node.edges.take(DEBOUNCE_TIME)) !== TIMEOUT);
    const wasDown = isDown;
    isDown = node.isButtonDown;
    if (wasDown || !isDown) continue;
    say("button: pressed");
    node.analysisWanted.give();
  }
}

function* upload(node: SensorNode, send: Send): Op<void> {
  for (;;) {
    const readings: Reading[] = [];
    while (readings.length < BATCH_LENGTH) readings.push(yield* node.backlog.receive());
    let pause = SEND_TIMEOUT;
    while (!(yield* trySend(node, send, readings))) {
      yield* delay(pause);
      pause = Math.min(2 * pause, MAX_RETRY_DELAY);
    }
  }
}

function* trySend({ counts, backlog }: SensorNode, send: Send, readings: Reading[]): Op<boolean> {
  try {
    yield* send({ readings, dropped: counts.dropped });
  } catch (error) {
    say(`uplink: ${error} (${readings.length + backlog.count} readings waiting, ${counts.dropped} dropped)`);
    return false;
  }
  counts.sent += readings.length;
  say(`uplink: sent ${readings.length} readings, the last ${readings[readings.length - 1].celsius.toFixed(2)} C`);
  return true;
}

/** Sends a report as JSON, and first joins Wi-Fi if need be. */
export function* post(wifi: WiFiLink, server: HttpRequestOptions, report: Report): Op<void> {
  if ((yield* wifi.join(JOIN_TIMEOUT)) === TIMEOUT) throw new Error(`no Wi-Fi in ${JOIN_TIMEOUT} ms`);
  const headers = { "content-type": "application/json" };
  const response = yield* httpRequest({ ...server, headers, body: JSON.stringify(report) }, SEND_TIMEOUT);
  if (response === TIMEOUT) throw new Error(`no answer in ${SEND_TIMEOUT} ms`);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
}

function* analyse({ analysisWanted, counts, history, bus }: SensorNode, display: I2CDevice): Op<void> {
  for (;;) {
    yield* analysisWanted.take(ANALYSIS_INTERVAL);
    const started = now();
    const sampledBefore = counts.sampled;
    const steps = history.slice();
    const trend = yield* trendOf(steps);
    const meanwhile = counts.sampled - sampledBefore;
    say(`analysis: ${trend} (took ${Math.round(now() - started)} ms, preempted by ${meanwhile} of the samples)`);
    try {
      yield* bus.withLock(() => drawChart(display, steps));
    } catch (error) {
      say(`display: ${error}`);
    }
  }
}

/** Compares every reading with every later one. It never waits, and need not: the build makes its loops preemptible. */
function* trendOf(steps: Int16Array): Op<string> {
  let balance = 0;
  for (let later = 1; later < HISTORY_LENGTH; later++) {
    const value = steps[later];
    for (let earlier = 0; earlier < later; earlier++) {
      const rise = value - steps[earlier];
      if (rise) balance += rise > 0 ? 1 : -1;
    }
  }
  return balance > 0 ? "warming" : balance < 0 ? "cooling" : "steady";
}

/** A bar for every 7.5 s of the history. The latest is 4 LEDs long, and each LED more is a step warmer. */
function* drawChart(display: I2CDevice, steps: Int16Array): Op<void> {
  wakeDisplay(display);
  for (let row = 0; row < DISPLAY_ROWS; row++) {
    const warmer = steps[((row + 1) * HISTORY_LENGTH) / DISPLAY_ROWS - 1] - steps[HISTORY_LENGTH - 1];
    drawBar(display, row, Math.max(0, Math.min(8, 4 + warmer)));
  }
}

function say(text: string): void {
  log(`${(now() / 1000).toFixed(3)} s`, text);
}
