/* What the fake ESP32's UARTs do for a SerialPort. */
#include "esp32.h"

#include "xs_rtos_uart.h"

uart_dev_t uarts[SOC_UART_HP_NUM];
static uart_dev_t *const uart = &uarts[1];

static void frames(void) {
  xsRtosChipSetUpUart(1, 7, XS_RTOS_PARITY_ODD, 2);
  CHECK(uart->dataBits == UART_DATA_7_BITS && uart->parity == UART_PARITY_ODD && uart->stopBits == UART_STOP_BITS_2);
  xsRtosChipSetUpUart(1, 8, XS_RTOS_PARITY_EVEN, 1);
  CHECK(uart->dataBits == UART_DATA_8_BITS && uart->parity == UART_PARITY_EVEN && uart->stopBits == UART_STOP_BITS_1);
  xsRtosChipSetUpUart(1, 8, XS_RTOS_PARITY_NONE, 1);
  CHECK(uart->parity == UART_PARITY_DISABLE && !uarts[0].dataBits);
}

static void errors(void) {
  *uart = (uart_dev_t){ .raw = UART_INTR_RXFIFO_OVF | UART_INTR_RXFIFO_TOUT, .received = 5 };
  xsRtosChipSetUpUart(1, 8, XS_RTOS_PARITY_EVEN, 1);
  CHECK(!xsRtosChipTakeUartErrors(1) && uart->received == 5);
  uart->raw |= UART_INTR_PARITY_ERR;
  CHECK(xsRtosChipTakeUartErrors(1) == (XS_RTOS_UART_GARBLED | XS_RTOS_UART_LOST) && !uart->received);
  uart->raw |= UART_INTR_PARITY_ERR;
  CHECK(xsRtosChipTakeUartErrors(1) == XS_RTOS_UART_GARBLED);
  uart->raw |= UART_INTR_RXFIFO_OVF;
  CHECK(xsRtosChipTakeUartErrors(1) == XS_RTOS_UART_LOST && uart->raw == UART_INTR_RXFIFO_TOUT);
}

static void unsent(void) {
  uartIsSending = true;
  uart->unsent = 9;
  CHECK(xsRtosChipUartUnsent(1) == 9);
  uart->unsent = 0;
  CHECK(xsRtosChipUartUnsent(1) == 1);
  uartIsSending = false;
  CHECK(xsRtosChipUartUnsent(1) == 0);
}

const Scenario uartScenarios[] = {
  { "a SerialPort's frame reaches its own UART", frames },
  { "a UART's errors are told once, and take its FIFO with them", errors },
  { "a byte is unsent until its last bit has left", unsent },
  { 0 },
};
