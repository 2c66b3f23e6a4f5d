/** The UART port of the ESP32 family and the ESP8266. The bundler drops it from a firmware that has no SerialPort. */
import { setUartPort, type UartPort } from "../../src/io/uart-port.js";

declare function native<Signature>(name: string): Signature;

setUartPort(
  /* @__PURE__ */ Object.freeze<UartPort>({
    isChipSerial: /* @__PURE__ */ native("xs_rtos_is_chip_serial"),
    hasFixedPins: /* @__PURE__ */ native("xs_rtos_has_fixed_uart_pins"),
    setUp: /* @__PURE__ */ native("xs_rtos_set_up_uart"),
    takeErrors: /* @__PURE__ */ native("xs_rtos_take_uart_errors"),
    unsent: /* @__PURE__ */ native("xs_rtos_uart_unsent"),
  }),
);
