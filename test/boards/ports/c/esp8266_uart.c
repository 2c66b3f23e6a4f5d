/* What the fake ESP8266's UART does for a SerialPort. */
#include "esp8266.h"

#include "xs_rtos_uart.h"

/* As the Arduino core's uart.h has them. */
enum { FRAME_8N1 = 0x1c, FRAME_8E1 = 0x1e, FRAME_7O2 = 0x3b, INVERTS_TX = 1 << 22 };

uint32_t uartFrame, uartRaw, uartCleared;

static void setUp(int dataBits, int parity, int stopBits) {
  chipFillUart();
  uartStatus = 0;
  xsRtosChipSetUpUart(0, dataBits, parity, stopBits);
}

static void flag(int bit) {
  uartRaw = 1u << bit;
  uartCleared = 0;
}

static void frames(void) {
  uartFrame = FRAME_8N1 | INVERTS_TX;
  setUp(7, XS_RTOS_PARITY_ODD, 2);
  CHECK(uartFrame == (FRAME_7O2 | INVERTS_TX));
  setUp(8, XS_RTOS_PARITY_EVEN, 1);
  CHECK(uartFrame == (FRAME_8E1 | INVERTS_TX));
  setUp(8, XS_RTOS_PARITY_NONE, 1);
  CHECK(uartFrame == (FRAME_8N1 | INVERTS_TX));
}

static void earlierPost(void) {
  setUp(8, XS_RTOS_PARITY_NONE, 1);
  uartStatus = 95 | 128 << USTXC;
  CHECK(uartConfig == (1u << UCTOE | 96) && xsRtosBoardHostCanWait() == 86 && xsRtosChipUartUnsent(0) == 128);
}

static void errors(void) {
  setUp(8, XS_RTOS_PARITY_EVEN, 1);
  uartStatus = 5;
  CHECK(!xsRtosChipTakeUartErrors(0) && uartStatus == 5);
  flag(UIPE);
  CHECK(xsRtosChipTakeUartErrors(0) == (XS_RTOS_UART_GARBLED | XS_RTOS_UART_LOST) && !uartStatus);
  flag(UIPE);
  CHECK(xsRtosChipTakeUartErrors(0) == XS_RTOS_UART_GARBLED);
  flag(UIOF);
  CHECK(xsRtosChipTakeUartErrors(0) == XS_RTOS_UART_LOST && !xsRtosChipTakeUartErrors(0));
}

static void fullFifo(void) {
  start();
  setUp(8, XS_RTOS_PARITY_NONE, 1);
  uartStatus = 127;
  chipAdvance(50 * MS);
  CHECK(uartStatus == 127);
  uartStatus = 128;
  chipAdvance(50 * MS);
  CHECK(uartStatus & 0x7F);
  uartStatus = 0;
  CHECK(xsRtosChipTakeUartErrors(0) == (XS_RTOS_UART_GARBLED | XS_RTOS_UART_LOST) && !xsRtosChipTakeUartErrors(0));
  uartConfig = 0;
  chipAdvance(50 * MS);
  chipFillUart();
  uartStatus = 128;
  chipAdvance(50 * MS);
  CHECK(uartStatus == 128);
}

const Scenario uartScenarios[] = {
  { "a SerialPort's frame reaches the UART", frames },
  { "a SerialPort hears of its bytes when the FIFO holds 96", earlierPost },
  { "the UART's errors are told once, and take its FIFO with them", errors },
  { "a full FIFO, which Serial takes for empty, is cut short until the port is closed", fullFifo },
  { 0 },
};
