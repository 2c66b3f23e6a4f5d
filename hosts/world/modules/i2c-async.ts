/** `I2C.Async`: transfers that wait in one queue for all buses, and take none of the firmware's time. */
import type { SimulatedDevices } from "../devices/devices.js";
import { type ByteBuffer, bytesOf, destinationOf } from "./arguments.js";
import { type I2CCall, I2CLink, type I2COptions } from "./i2c-link.js";
import { handleOf, IO } from "./io.js";

export type Completion = (error: Error | null, result?: unknown) => void;

export interface Request {
  readonly call: I2CCall;
  readonly written?: ArrayLike<number>;
  readonly length?: number;
  /** Turns what was read into the callback's second argument, just before the callback. */
  readonly resultOf?: (bytes: Uint8Array) => unknown;
}

interface Job {
  readonly link: I2CLink;
  /** None for a close. */
  readonly request?: Request;
  readonly complete: (failure: string | undefined, bytes: Uint8Array) => void;
  isCancelled?: boolean;
}

const MAX_LENGTH = 255;

class Worker {
  readonly waiting: Job[] = [];
  /** When the transfer under way ends. Undefined if there is none. */
  busyUntil: number | undefined;

  constructor(private readonly devices: SimulatedDevices) {}

  add(job: Job): void {
    this.waiting.push(job);
    if (this.busyUntil === undefined) this.startNext();
  }

  private startNext(): void {
    const { board } = this.devices.wiring;
    const { boot } = this.devices;
    const job = this.waiting.shift();
    this.busyUntil = undefined;
    if (!job) return;
    const { request, isCancelled } = job;
    const bytes = new Uint8Array(request?.length ?? 0);
    const transfer = request && !isCancelled ? job.link.begin(request.call, request.written ?? [], bytes) : undefined;
    this.busyUntil = board.time + (transfer?.duration ?? 0);
    board.inHardware(this.busyUntil, () => {
      if (boot.hasEnded) return;
      const failure = isCancelled ? "it was closed before the transfer began." : transfer?.finish();
      board.inEventLoop(board.time, () => void (boot.hasEnded || job.complete(failure, bytes)));
      this.startNext();
    });
  }
}

const workerOf = (devices: SimulatedDevices): Worker => devices.boot.stateOf("I2C.Async", () => new Worker(devices));
const links = new WeakMap<object, I2CLink>();

/** A blocking transfer waits for the asynchronous one that is under way. */
export function waitForBus(devices: SimulatedDevices): void {
  const { busyUntil } = workerOf(devices);
  if (busyUntil !== undefined) devices.wiring.spend(Math.max(0, busyUntil - devices.now));
}

/** What `I2C.Async` and `SMBus.Async` share. */
export class QueuedI2C extends IO {
  constructor(options: I2COptions) {
    super("I2C", options, ["buffer"]);
    const handle = handleOf(this);
    links.set(this, new I2CLink(handle, options));
    handle.opened(false, () => {});
  }

  /** Transfers that have not begun fail. The address and the pins are free by the time of the callback. */
  override close(callback?: Completion): void {
    const handle = handleOf(this);
    if (!handle.isOpen) return;
    const link = links.get(this)!;
    const worker = workerOf(handle.devices);
    handle.close();
    for (const job of worker.waiting) if (job.link === link) job.isCancelled = true;
    worker.add({
      link,
      complete: () => {
        link.close();
        callback?.call(this, null);
      },
    });
  }
}

export function submit(instance: QueuedI2C, request: Request, callback: unknown): void {
  const { devices } = handleOf(instance);
  const { call, written = [], length = 0, resultOf } = request;
  if (Math.max(written.length, length) > MAX_LENGTH)
    throw new Error(`invalid buffer: an asynchronous transfer takes up to ${MAX_LENGTH} bytes.`);
  const complete: Job["complete"] = (failure, bytes) => {
    const error = failure ? new Error(`${call} failed: ${failure}`) : null;
    if (callback === undefined) {
      if (error) devices.wiring.note(`An asynchronous I2C call had no callback to tell: ${error.message}`);
    } else if (typeof callback !== "function") throw new TypeError(`${String(callback)} is not a function.`);
    else callback.call(instance, error, ...(resultOf ? [resultOf(bytes)] : []));
  };
  workerOf(devices).add({
    link: links.get(instance)!,
    request: { ...request, written: Array.from(written) },
    complete,
  });
}

/** The part of a request that reads into a buffer, or into a new one. */
export function readingInto(into: number | ByteBuffer): Pick<Request, "length" | "resultOf"> {
  const { bytes, result } = destinationOf(into);
  return { length: bytes.length, resultOf: (read) => (bytes.set(read), result) };
}

/** An option, such as `stop`, may come before the callback. */
export function callbackIn([first, second]: unknown[]): unknown {
  return typeof first === "function" ? first : second;
}

export class AsyncI2C extends QueuedI2C {
  read(into: number | ByteBuffer, ...rest: unknown[]): void {
    submit(this, { call: "read", ...readingInto(into) }, callbackIn(rest));
  }

  write(buffer: ByteBuffer, ...rest: unknown[]): void {
    submit(this, { call: "write", written: bytesOf(buffer) }, callbackIn(rest));
  }
}
