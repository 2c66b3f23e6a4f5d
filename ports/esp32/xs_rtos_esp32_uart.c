/* Moddable's Serial uses the UART's registers with no ESP-IDF driver, and so does this. */
#include "hal/uart_ll.h"

#include "xs_rtos_uart.h"

/* Serial neither enables nor clears these interrupts, so their raw bits stay set. */
#define ERRORS (UART_INTR_RXFIFO_OVF | UART_INTR_PARITY_ERR)

int xsRtosChipUartCount(void) {
  return SOC_UART_HP_NUM;
}

void xsRtosChipSetUpUart(int number, int dataBits, int parity, int stopBits) {
  uart_dev_t *uart = UART_LL_GET_HW(number);
  uart_ll_set_data_bit_num(uart, dataBits == 7 ? UART_DATA_7_BITS : UART_DATA_8_BITS);
  if (parity == XS_RTOS_PARITY_NONE) uart_ll_set_parity(uart, UART_PARITY_DISABLE);
  else uart_ll_set_parity(uart, parity == XS_RTOS_PARITY_EVEN ? UART_PARITY_EVEN : UART_PARITY_ODD);
  uart_ll_set_stop_bits(uart, stopBits == 2 ? UART_STOP_BITS_2 : UART_STOP_BITS_1);
  uart_ll_clr_intsts_mask(uart, ERRORS);
}

int xsRtosChipTakeUartErrors(int number) {
  uart_dev_t *uart = UART_LL_GET_HW(number);
  uint32_t errors = uart_ll_get_intraw_mask(uart) & ERRORS;
  if (!errors) return 0;
  /* Before the FIFO is emptied, so that no bad byte outlasts its flag. */
  uart_ll_clr_intsts_mask(uart, UART_INTR_PARITY_ERR);
  bool isLost = errors & UART_INTR_RXFIFO_OVF || uart_ll_get_rxfifo_len(uart);
  if (isLost) uart_ll_rxfifo_rst(uart);
  uart_ll_clr_intsts_mask(uart, UART_INTR_RXFIFO_OVF);
  return (isLost ? XS_RTOS_UART_LOST : 0) | (errors & UART_INTR_PARITY_ERR ? XS_RTOS_UART_GARBLED : 0);
}

int xsRtosChipUartUnsent(int number) {
  uart_dev_t *uart = UART_LL_GET_HW(number);
  /* That call gives the FIFO's room. */
  int count = UART_LL_FIFO_DEF_LEN - uart_ll_get_txfifo_len(uart);
  return count ? count : !uart_ll_is_tx_idle(uart);
}
