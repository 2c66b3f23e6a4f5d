/** The UART port of the ESP32 family and the ESP8266. The bundler drops it from a firmware that has no SerialPort. */
import { setUartPort, type UartPort } from "../../src/io/uart-port.js";

declare function native<Signature>(name: string): Signature;

function makePort(): UartPort {
  return Object.freeze<UartPort>({
    isChipSerial: native("xs_rtos_is_chip_serial"),
    hasFixedPins: native("xs_rtos_has_fixed_uart_pins"),
    setUp: native("xs_rtos_set_up_uart"),
    takeErrors: native("xs_rtos_take_uart_errors"),
    unsent: native("xs_rtos_uart_unsent"),
  });
}

setUartPort(/* @__PURE__ */ makePort());
