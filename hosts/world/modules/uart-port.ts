/** The simulated chip's `UartPort`, in Node and for the emulated boards. */
import type { UartPort } from "../../../src/io/uart-port.js";
import { currentChip, requireDevices } from "../devices/current.js";
import type { SimulatedSerial } from "../devices/serial-peer.js";

const uartOf = (number: number): SimulatedSerial => requireDevices("SerialPort").uart(number);

export const simulatedUartPort: UartPort = {
  isChipSerial: (serial) => [0, 1, 2].some((uart) => uartOf(uart).user?.serial === serial),
  hasFixedPins: () => currentChip()?.family === "esp8266",
  setUp: (uart, ...frame) => uartOf(uart).setFrame(...frame),
  takeErrors: (uart) => uartOf(uart).takeErrors(),
  unsent: (uart) => uartOf(uart).unsent,
};
