/* What a chip supplies for SerialPort: see src/io/uart-port.ts. Only xs_rtos_uart.c calls it. */
#ifndef XS_RTOS_UART_H
#define XS_RTOS_UART_H

#include "xs_rtos_board.h"

enum { XS_RTOS_PARITY_NONE, XS_RTOS_PARITY_EVEN, XS_RTOS_PARITY_ODD };
enum { XS_RTOS_UART_LOST = 1, XS_RTOS_UART_GARBLED = 2 };

/* How many UARTs Moddable's Serial can choose from. With one, the pins are fixed too. */
int xsRtosChipUartCount(void);
void xsRtosChipSetUpUart(int uart, int dataBits, int parity, int stopBits);
int xsRtosChipTakeUartErrors(int uart);
int xsRtosChipUartUnsent(int uart);

#endif
