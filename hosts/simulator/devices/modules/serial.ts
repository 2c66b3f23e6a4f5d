/** "embedded:io/serial" */
import type { SimulatedSerial } from "../serial-peer.js";
import { type ByteBuffer, bytesOf, Handle, type IOOptions } from "./handle.js";

interface SerialOptions extends IOOptions {
  baud: number;
  port?: number;
  receive?: number;
  transmit?: number;
  onReadable?: (this: Serial, count: number) => void;
  onWritable?: (this: Serial, space: number) => void;
}

const FORMATS = ["buffer", "number"];

export default class Serial {
  readonly #handle: Handle;
  readonly #port: number;
  #format: string;

  constructor(options: SerialOptions) {
    const handle = (this.#handle = new Handle("Serial", this, options, FORMATS));
    const { receive, transmit, onReadable, onWritable } = options;
    this.#format = options.format || FORMATS[0];
    this.#port = handle.integer("port", options.port ?? 0, 0, 2);
    const baud = handle.integer("baud", options.baud, 1, 20_000_000);
    handle.checkCallback("onReadable", onReadable);
    handle.checkCallback("onWritable", onWritable);
    const pins = [receive, transmit]
      .filter((pin) => pin !== undefined)
      .map((pin) => handle.integer("pin", pin, 0, 255));
    const uart = this.#uart;
    if (uart.user) throw new RangeError(`port in use: another Serial has port ${this.#port}. Close it first.`);
    const free = handle.claim(pins, Error);

    // An ESP8266's pins are fixed, so its firmware names neither and has both.
    const receives = receive !== undefined || pins.length === 0;
    const transmits = transmit !== undefined || pins.length === 0;
    const deferred = (callback: SerialOptions["onReadable"], count: () => number): (() => void) | undefined =>
      callback ? handle.deferred(() => void (count() > 0 && callback.call(this, count()))) : undefined;
    handle.opened(receives && Boolean(onReadable), () => {
      free();
      uart.use(undefined);
    });
    uart.use({
      baud,
      receives,
      onReadable: deferred(onReadable, () => uart.input.length),
      onWritable: transmits ? deferred(onWritable, () => uart.space) : undefined,
    });
  }

  /** Undefined if nothing has arrived. Otherwise a byte, a new buffer, or the count for a buffer that was given. */
  read(into?: number | ByteBuffer): ArrayBuffer | number | undefined {
    const { input } = this.#uart;
    if (input.length === 0) return undefined;
    if (this.#format === "number") return input.shift();
    const given = typeof into === "object" ? bytesOf(into) : undefined;
    const wanted = given?.length ?? (into === undefined ? input.length : Math.trunc(into as number));
    if (!(wanted > 0)) throw new Error(`invalid: Serial cannot read ${wanted} bytes.`);
    const bytes = input.splice(0, wanted);
    given?.set(bytes);
    return given ? bytes.length : Uint8Array.from(bytes).buffer;
  }

  write(value: number | ByteBuffer): void {
    const uart = this.#uart;
    const bytes = this.#format === "number" ? Uint8Array.of(value as number) : bytesOf(value as ByteBuffer);
    if (bytes.length > uart.space) {
      throw new Error(
        `output full: Serial has room for ${uart.space} bytes, not ${bytes.length}. Wait for onWritable.`,
      );
    }
    uart.transmit(bytes);
  }

  close(): void {
    this.#handle.close();
  }

  get format(): string {
    return this.#format;
  }

  set format(format: string) {
    this.#handle.checkFormat(format, FORMATS);
    this.#format = format;
  }

  get #uart(): SimulatedSerial {
    return this.#handle.devices.uart(this.#port);
  }
}
