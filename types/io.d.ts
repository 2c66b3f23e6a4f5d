/** The IO classes of Moddable SDK 8.2.3, as they are on an ESP32 and an ESP8266. */

declare module "embedded:io/_common" {
  export type PinSpecifier = number;
  export type PortSpecifier = number | string;
  /** The SDK refuses a typed array whose elements are wider than a byte. */
  export type Buffer = ArrayBufferLike | Uint8Array | Uint8ClampedArray | Int8Array | DataView;

  /** What the SDK leaves to the firmware or to each driver. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  export type Untyped = any;

  export interface IOOptions<Format> {
    format?: Format;
    /** Becomes the instance's `target`, for callbacks to read. */
    target?: Untyped;
    /** The class itself, as `device`'s defaults name it. The constructor ignores it. */
    io?: unknown;
  }

  export class IO<Format> {
    format: Format;
    target?: Untyped;
    close(): void;
  }

  export type Completion<Result = void> = (error: Error | null, result: Result) => void;
}

declare module "embedded:io/digitalbank" {
  import { IO, type IOOptions } from "embedded:io/_common";

  export interface DigitalBankOptions extends IOOptions<"number"> {
    /** One bit for each pin of the bank. */
    pins: number;
    bank?: number | string;
    mode: number;
    rises?: number;
    falls?: number;
    activeLow?: boolean;
    initialValue?: number;
    onReadable?: (this: DigitalBank, triggered: number) => void;
  }

  export class WithModes extends IO<"number"> {
    static readonly Input: number;
    static readonly InputPullUp: number;
    static readonly InputPullDown: number;
    static readonly InputPullUpDown: number;
    static readonly Output: number;
    static readonly OutputOpenDrain: number;
    static readonly ActiveLow: number;
  }

  export default class DigitalBank extends WithModes {
    constructor(options: DigitalBankOptions);
    read(): number;
    write(bits: number): void;
  }
}

declare module "embedded:io/digital" {
  import type { IOOptions, PinSpecifier } from "embedded:io/_common";
  import { WithModes } from "embedded:io/digitalbank";

  export interface DigitalOptions extends IOOptions<"number"> {
    pin: PinSpecifier;
    mode: number;
    /** `Rising`, `Falling` or their sum. `onReadable` needs it. */
    edge?: number;
    activeLow?: boolean;
    initialValue?: number | boolean;
    onReadable?: (this: Digital) => void;
  }

  export default class Digital extends WithModes {
    static readonly Rising: number;
    static readonly Falling: number;
    constructor(options: DigitalOptions);
    read(): 0 | 1;
    write(level: number | boolean): void;
  }
}

declare module "embedded:io/analog" {
  import { IO, type IOOptions, type PinSpecifier } from "embedded:io/_common";

  export interface AnalogOptions extends IOOptions<"number"> {
    /** An ESP8266 has one ADC, and needs none. */
    pin?: PinSpecifier;
    resolution?: number;
    /** The attenuation is in dB: 0, 2.5, 6 or 12. */
    esp32?: { attenuation?: number };
  }

  export default class Analog extends IO<"number"> {
    constructor(options?: AnalogOptions);
    /** In bits. */
    readonly resolution: number;
    /** On a pin whose ADC Wi-Fi is using, an ESP32 gives undefined. */
    read(): number;
  }
}

declare module "embedded:io/pwm" {
  import { IO, type IOOptions, type PinSpecifier } from "embedded:io/_common";

  export interface PWMOptions extends IOOptions<"number"> {
    pin?: PinSpecifier;
    /** An open PWM, whose pin the new one takes over. */
    from?: PWM;
    hz?: number;
    resolution?: number;
    port?: number;
  }

  export default class PWM extends IO<"number"> {
    constructor(options: PWMOptions);
    readonly hz: number;
    /** In bits. */
    readonly resolution: number;
    write(count: number): void;
  }
}

declare module "embedded:io/pulsecount" {
  import { IO, type IOOptions, type PinSpecifier } from "embedded:io/_common";

  export interface PulseCountOptions extends IOOptions<"number"> {
    signal: PinSpecifier;
    control?: PinSpecifier;
    onReadable?: (this: PulseCount) => void;
    onError?: (this: PulseCount) => void;
  }

  export default class PulseCount extends IO<"number"> {
    constructor(options: PulseCountOptions);
    read(): number;
    write(count: number): void;
  }
}

declare module "embedded:io/pulsewidth" {
  import { IO, type IOOptions, type PinSpecifier } from "embedded:io/_common";

  export interface PulseWidthOptions extends IOOptions<"number"> {
    pin: PinSpecifier;
    edges: number;
    mode?: number;
    onReadable?: (this: PulseWidth) => void;
  }

  export default class PulseWidth extends IO<"number"> {
    static readonly Input: number;
    static readonly InputPullUp: number;
    static readonly InputPullDown: number;
    static readonly Rising: number;
    static readonly Falling: number;
    static readonly RisingToFalling: number;
    static readonly FallingToRising: number;
    static readonly RisingToRising: number;
    static readonly FallingToFalling: number;
    constructor(options: PulseWidthOptions);
    /** The latest pulse in µs, once. */
    read(): number | undefined;
  }
}

declare module "embedded:io/i2c" {
  import { IO } from "embedded:io/_common";
  import type { Buffer, Completion, IOOptions, PinSpecifier, PortSpecifier } from "embedded:io/_common";

  export interface I2COptions extends IOOptions<"buffer"> {
    data: PinSpecifier;
    clock: PinSpecifier;
    hz: number;
    address: number;
    port?: PortSpecifier;
    /** In ms. */
    timeout?: number;
    pullup?: boolean;
  }

  export class BlockingI2C extends IO<"buffer"> {
    read(count: number, stop?: boolean): ArrayBuffer;
    read(into: Buffer, stop?: boolean): number;
    /** Writing nothing probes the address, and returns 1 if no chip answers. */
    write(bytes: Buffer, stop?: boolean): 1 | void;
    writeRead(bytes: Buffer, count: number, stop?: boolean): ArrayBuffer;
    writeRead(bytes: Buffer, into: Buffer, stop?: boolean): number;
  }

  export class QueuedI2C extends IO<"buffer"> {
    close(done?: Completion): void;
  }

  class AsyncI2C extends QueuedI2C {
    constructor(options: I2COptions);
    read(count: number, done?: Completion<ArrayBuffer>): void;
    read(count: number, stop: boolean, done?: Completion<ArrayBuffer>): void;
    read(into: Buffer, done?: Completion<number>): void;
    read(into: Buffer, stop: boolean, done?: Completion<number>): void;
    write(bytes: Buffer, done?: Completion): void;
    write(bytes: Buffer, stop: boolean, done?: Completion): void;
  }

  export default class I2C extends BlockingI2C {
    /** An ESP8266 has none. */
    static readonly Async: typeof AsyncI2C;
    constructor(options: I2COptions);
  }
}

declare module "embedded:io/smbus" {
  import type { Buffer, Completion } from "embedded:io/_common";
  import { BlockingI2C, type I2COptions, QueuedI2C } from "embedded:io/i2c";

  export interface SMBusOptions extends I2COptions {
    stop?: boolean;
  }

  class AsyncSMBus extends QueuedI2C {
    constructor(options: SMBusOptions);
    readUint8(register: number, done?: Completion<number>): void;
    readUint16(register: number, done?: Completion<number>): void;
    readUint16(register: number, bigEndian: boolean, done?: Completion<number>): void;
    readBuffer(register: number, count: number, done?: Completion<ArrayBuffer>): void;
    readBuffer(register: number, into: Buffer, done?: Completion<number>): void;
    writeUint8(register: number, byte: number, done?: Completion): void;
    writeUint16(register: number, word: number, done?: Completion): void;
    writeUint16(register: number, word: number, bigEndian: boolean, done?: Completion): void;
    writeBuffer(register: number, bytes: Buffer, done?: Completion): void;
    sendByte(command: number, done?: Completion): void;
    /** A board calls only the second argument. */
    receiveByte(done?: Completion<number>, doneOnABoard?: Completion<number>): void;
    readQuick(done?: Completion): void;
    writeQuick(done?: Completion): void;
  }

  export default class SMBus extends BlockingI2C {
    /** An ESP8266 has none. */
    static readonly Async: typeof AsyncSMBus;
    constructor(options: SMBusOptions);
    readUint8(register: number): number;
    readUint16(register: number, bigEndian?: boolean): number;
    readBuffer(register: number, count: number): ArrayBuffer;
    readBuffer(register: number, into: Buffer): number;
    writeUint8(register: number, byte: number): void;
    writeUint16(register: number, word: number, bigEndian?: boolean): void;
    writeBuffer(register: number, bytes: Buffer | readonly number[]): void;
    sendByte(command: number): void;
    receiveByte(): number;
    readQuick(): void;
    writeQuick(): void;
    /** @deprecated Now `readUint8`. */
    readByte: SMBus["readUint8"];
    /** @deprecated Now `readUint16`. */
    readWord: SMBus["readUint16"];
    /** @deprecated Now `readBuffer`. */
    readBlock: SMBus["readBuffer"];
    /** @deprecated Now `writeUint8`. */
    writeByte: SMBus["writeUint8"];
    /** @deprecated Now `writeUint16`. */
    writeWord: SMBus["writeUint16"];
    /** @deprecated Now `writeBuffer`. */
    writeBlock: SMBus["writeBuffer"];
  }
}

declare module "embedded:io/spi" {
  import { type Buffer, IO, type IOOptions, type PinSpecifier, type PortSpecifier } from "embedded:io/_common";

  export interface SPIOptions extends IOOptions<"buffer"> {
    clock: PinSpecifier;
    hz: number;
    out?: PinSpecifier;
    in?: PinSpecifier;
    select?: PinSpecifier;
    /** The level that selects the chip. */
    active?: number;
    mode?: number;
    port?: PortSpecifier;
  }

  export default class SPI extends IO<"buffer"> {
    constructor(options: SPIOptions);
    read(count: number): ArrayBuffer;
    read(into: Buffer): void;
    write(bytes: Buffer): void;
    /** Replaces the bytes with those that come back. */
    transfer(bytes: Buffer): void;
    flush(deselect?: boolean): void;
    set transform(value: unknown);
  }
}

declare module "embedded:io/serial" {
  import { type Buffer, IO, type IOOptions, type PinSpecifier, type PortSpecifier } from "embedded:io/_common";

  export interface SerialOptions extends IOOptions<"number" | "buffer"> {
    baud: number;
    port?: PortSpecifier;
    receive?: PinSpecifier;
    transmit?: PinSpecifier;
    flowControl?: "hardware" | "none";
    onReadable?: (this: Serial, count: number) => void;
    onWritable?: (this: Serial, room: number) => void;
  }

  export default class Serial extends IO<"number" | "buffer"> {
    constructor(options: SerialOptions);
    /** Undefined if nothing has arrived. */
    read(): number | ArrayBuffer | undefined;
    read(count: number): ArrayBuffer | undefined;
    read(into: Buffer): number | undefined;
    write(bytes: number | Buffer): void;
  }
}

declare module "embedded:storage/key-value" {
  import { type Buffer, IO, type IOOptions, type Untyped } from "embedded:io/_common";

  export type Format = "buffer" | "string" | `${"int" | "uint"}${8 | 16 | 32 | 64}`;

  export interface Store extends IO<Format>, Iterable<string> {
    /** A value of the current `format`, or undefined if the key has none. */
    read(key: string): Untyped;
    read(key: string, into: Buffer): number | undefined;
    write(key: string, value: Buffer | string | number | bigint): void;
    delete(key: string): void;
  }

  const keyValue: { open(options: IOOptions<Format> & { path: string; mode?: "r" | "r+" }): Store };
  export default keyValue;
}

declare module "embedded:storage/flash" {
  import { type Buffer, IO, type IOOptions } from "embedded:io/_common";

  export interface Flash extends IO<"buffer"> {
    /** Sets every bit of the blocks from `start` up to, but not including, `end`. Default: one block. */
    eraseBlock(start: number, end?: number): void;
    read(count: number, offset: number): ArrayBuffer;
    read(into: Buffer, offset: number): number;
    /** Can only clear bits. */
    write(buffer: Buffer | HostBuffer, offset: number): void;
    status(): { size: number; blockLength: number; blocks: number };
  }

  /** Iterates over the partitions' names. */
  const flash: Iterable<string> & { open(options: IOOptions<"buffer"> & { path: string; mode?: "r" | "r+" }): Flash };
  export default flash;
}

declare module "embedded:storage/files" {
  import { type Buffer } from "embedded:io/_common";

  export interface Status {
    /** Undefined for a path that is not there. */
    readonly size: number;
    readonly mode: number;
    isFile(): boolean;
    isDirectory(): boolean;
    isSymbolicLink(): boolean;
  }

  export interface File {
    /** Saves as `flush` does, but reports no error. */
    close(): void;
    read(count: number, position: number): ArrayBuffer;
    read(into: Buffer, position: number): number;
    write(buffer: Buffer, position: number): void;
    status(): Status;
    setSize(size: number): void;
    /** On return, what was written outlasts a power cut. */
    flush(): void;
  }

  export interface Directory extends Iterable<string> {
    close(): void;
    /** "w" and "w+" make the file, or empty it. Default "r". */
    openFile(options: { path: string; mode?: "r" | "r+" | "w" | "w+" }): File;
    openDirectory(options: { path: string }): Directory;
    /** False if it was not there. */
    delete(path: string): boolean;
    /** Replaces `to`, which is in `directory` if one is given, in one step. */
    move(from: string, to: string, directory?: Directory): void;
    status(path: string): Status;
    /** False if it was there already. */
    createDirectory(path: string): boolean;
    scan(path?: string): IterableIterator<string>;
  }

  const files: Directory;
  export default files;
}
