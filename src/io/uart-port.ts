/** What `SerialPort` needs of a chip's UART, and Moddable's `Serial` does not offer. */

/** The bits of `takeErrors`. Bytes were lost after those that have been read. */
export const LOST = 1;
/** Those that have been read since the last call are not all as they were sent. */
export const GARBLED = 2;

/** `uart` is the `port` of an open `Serial`. None may use `this`. */
export interface UartPort {
  /** Whether it is an instance of the chip's own class. */
  isChipSerial(serial: object): boolean;
  /** As on the ESP8266, whose `Serial` ignores `port` and the pins. */
  hasFixedPins(): boolean;
  /** Follows the opening. `parity` is 0 for none, 1 for even and 2 for odd. */
  setUp(uart: number, dataBits: number, parity: number, stopBits: number): void;
  /** What has gone wrong since the last call. If anything has, what is in the receive FIFO is lost too. */
  takeErrors(uart: number): number;
  /** How many bytes are in the transmit FIFO. Where the chip tells, at least 1 until the last bit has left. */
  unsent(uart: number): number;
}

/** Null on Moddable's other platforms. */
export let uartPort: UartPort | null = null;

export function setUartPort(next: UartPort | null): void {
  uartPort = next;
}
