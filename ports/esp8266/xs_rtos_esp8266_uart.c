/* UART0, which Moddable's Serial has opened. */
#include "Arduino.h"
#include "osapi.h"
#include "user_interface.h"

#include "xs_rtos_uart.h"

#define FIFO_LENGTH 128
/* As on an ESP32. Serial's own 120 leaves the event loop only 8 bytes' time. */
#define POSTS_AT 96
#define WATCH_MS 20
/* Serial neither enables nor clears these interrupts, so their raw bits stay set. */
#define ERRORS (1u << UIOF | 1u << UIPE)
#define FRAME_BITS (3u << UCSBN | 3u << UCBN | 1u << UCPAE | 1u << UCPA)

static os_timer_t watchTimer;
static bool wasCut;

static int received(void) {
  return USS(0) >> USRXC & 0xFF;
}

/* Serial reads 7 bits of the count, so it takes a full FIFO for an empty one, and would never read again. */
static void watch(void *unused) {
  (void)unused;
  /* Closing turns the receive timeout off. */
  if (!(USC1(0) & 1u << UCTOE)) {
    os_timer_disarm(&watchTimer);
  } else if (received() >= FIFO_LENGTH) {
    for (int count = FIFO_LENGTH; count > POSTS_AT; count--) (void)USF(0);
    wasCut = true;
  }
}

int xsRtosChipUartCount(void) {
  return 1;
}

void xsRtosChipSetUpUart(int uart, int dataBits, int parity, int stopBits) {
  (void)uart;
  uint32_t frame = (stopBits == 2 ? 3u : 1u) << UCSBN | (dataBits - 5u) << UCBN;
  if (parity != XS_RTOS_PARITY_NONE) frame |= 1u << UCPAE | (parity == XS_RTOS_PARITY_ODD) << UCPA;
  USC0(0) = (USC0(0) & ~FRAME_BITS) | frame;
  USC1(0) = (USC1(0) & ~(0x7Fu << UCFFT)) | POSTS_AT << UCFFT;
  wasCut = false;
  os_timer_disarm(&watchTimer);
  os_timer_setfn(&watchTimer, watch, NULL);
  os_timer_arm(&watchTimer, WATCH_MS, 1);
}

int xsRtosChipTakeUartErrors(int uart) {
  (void)uart;
  uint32_t errors = USIR(0) & ERRORS;
  if (!errors && !wasCut) return 0;
  bool isLost = errors & 1u << UIOF || wasCut;
  USIC(0) = errors;
  for (int count = received(); count > 0; count--, isLost = true) (void)USF(0);
  bool isGarbled = errors & 1u << UIPE || wasCut;
  wasCut = false;
  return (isLost ? XS_RTOS_UART_LOST : 0) | (isGarbled ? XS_RTOS_UART_GARBLED : 0);
}

/* The chip does not tell whether a byte is leaving. */
int xsRtosChipUartUnsent(int uart) {
  (void)uart;
  return USS(0) >> USTXC & 0xFF;
}
