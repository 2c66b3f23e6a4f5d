/** "embedded:io/serial" */
import type { SimulatedSerial } from "../devices/serial-peer.js";
import { type ByteBuffer, bytesOf } from "./arguments.js";
import type { Handle, IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface SerialOptions extends IOOptions {
  baud: number;
  port?: number;
  receive?: number;
  transmit?: number;
  onReadable?: (this: Serial, count: number) => void;
  onWritable?: (this: Serial, space: number) => void;
}

interface Connection {
  readonly port: number;
  readonly receive?: number;
  readonly transmit?: number;
}

const ESP8266_CONNECTION: Connection = { port: 0, receive: 3, transmit: 1 };

export default class Serial extends IO {
  readonly #port: number;

  constructor(options: SerialOptions) {
    super("Serial", options, ["buffer", "number"]);
    const handle = handleOf(this);
    const { onReadable, onWritable } = options;
    const { port, receive, transmit } = connectionOf(handle, options);
    const pins = [receive, transmit].filter((pin) => pin !== undefined);
    this.#port = port;
    const baud = handle.integer("baud", options.baud, 1, 20_000_000);
    handle.checkCallback("onReadable", onReadable);
    handle.checkCallback("onWritable", onWritable);
    const uart = this.#uart;
    if (handle.chip) handle.checkFree(pins, Error);
    if (uart.user) throw new RangeError(`port in use: another Serial has port ${port}. Close it first.`);
    if (transmit !== undefined) handle.checkOutputs([transmit], Error, "uart failed");
    // One pin for both is a line that carries each direction in turn.
    const free = handle.claim([...new Set(pins)], Error);
    const release = handle.drive(transmit === receive ? [] : [transmit]);

    // Firmware for an ESP8266, whose pins are fixed, names neither and has both.
    const receives = receive !== undefined || pins.length === 0;
    const transmits = transmit !== undefined || pins.length === 0;
    const deferred = (callback: SerialOptions["onReadable"], count: () => number): (() => void) | undefined =>
      callback ? handle.deferred(() => void (count() > 0 && callback.call(this, count()))) : undefined;
    handle.opened(receives && Boolean(onReadable), () => {
      free();
      release();
      uart.use(undefined);
    });
    uart.use({
      serial: this,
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
    if (super.format === "number") return input.shift();
    const given = typeof into === "object" ? bytesOf(into) : undefined;
    const wanted = given?.length ?? (into === undefined ? input.length : Math.trunc(into as number));
    if (!(wanted > 0)) throw new Error(`invalid: Serial cannot read ${wanted} bytes.`);
    const bytes = input.splice(0, wanted);
    given?.set(bytes);
    if (given) return bytes.length;
    const handle = handleOf(this);
    if (handle.chip && bytes.length < wanted)
      handle.note("Serial's read(count) asked for more than had arrived. A board makes up the rest; here it is 0.");
    const result = new Uint8Array(handle.chip ? wanted : bytes.length);
    result.set(bytes);
    return result.buffer;
  }

  write(value: number | ByteBuffer): void {
    const uart = this.#uart;
    const bytes = super.format === "number" ? Uint8Array.of(value as number) : bytesOf(value as ByteBuffer);
    if (bytes.length > uart.space) {
      throw new Error(
        `output full: Serial has room for ${uart.space} bytes, not ${bytes.length}. Wait for onWritable.`,
      );
    }
    uart.transmit(bytes);
  }

  get #uart(): SimulatedSerial {
    return handleOf(this).devices.uart(this.#port);
  }
}

function connectionOf(handle: Handle, options: SerialOptions): Connection {
  const { chip } = handle;
  if (chip?.family === "esp8266") return ESP8266_CONNECTION;
  const isGiven = (option: keyof Connection): boolean => (chip ? option in options : options[option] !== undefined);
  const [receive, transmit] = (["receive", "transmit"] as const).map((option) =>
    isGiven(option) ? handle.unsigned("pin", options[option]) : undefined,
  );
  if (chip && receive === undefined && transmit === undefined)
    throw new Error(`invalid: on the ${chip.name}, Serial needs a receive pin, a transmit pin or both.`);
  const port = isGiven("port") ? handle.unsigned("port", options.port, (chip?.serialPorts ?? 3) - 1) : 0;
  return { port, receive, transmit };
}
