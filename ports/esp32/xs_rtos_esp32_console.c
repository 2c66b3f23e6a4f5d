/* The serial console. Moddable's release builds have none unless their sdkconfig asks for it, so we drive the port. */
#include <stdio.h>

#include "xs.h"
#include "xsHost.h"

#include "driver/uart.h"
#include "esp_timer.h"
#include "hal/uart_ll.h"
#include "soc/uart_pins.h"
#if CONFIG_USJ_ENABLE_USB_SERIAL_JTAG
#include "soc/usb_serial_jtag_reg.h"
#endif

#include "xs_rtos_esp32.h"
#include "xs_rtos_host.h"
#include "xs_rtos_pin_claims.h"

#if defined(mxInstrument)

/* The debugger's link, which the SDK has opened. */
void xsRtosOpenConsole(void) {}
static void put(char byte) { ESP_putc(byte); }
static void flush(void) {}

#elif !CONFIG_ESP_CONSOLE_NONE

void xsRtosOpenConsole(void) {}
/* ESP-IDF's console adds the carriage returns. */
static void put(char byte) { if (byte != '\r') putchar(byte); }
static void flush(void) { fflush(stdout); }

#else

/* The rate of the ROM's own messages, and of `idf.py monitor`. */
#define BAUD 115200

void xsRtosOpenConsole(void) {
  static bool isOpen;
  if (isOpen) return;
  isOpen = true;
  const uart_config_t config = {
    .baud_rate = BAUD,
    .data_bits = UART_DATA_8_BITS,
    .stop_bits = UART_STOP_BITS_1,
#if SOC_UART_SUPPORT_XTAL_CLK
    /* It keeps its rate when power management slows the CPU. */
    .source_clk = UART_SCLK_XTAL,
#else
    .source_clk = UART_SCLK_DEFAULT,
#endif
  };
  uart_param_config(UART_NUM_0, &config);
}

/* Firmware that gives the pin to a Serial, or the UART to a driver, keeps it to itself. */
static void putToUart(uint8_t byte) {
  if (xsRtosIsPinClaimed(U0TXD_GPIO_NUM) || uart_is_driver_installed(UART_NUM_0)) return;
  /* A Serial that has been closed leaves the UART without a clock. */
  if (!uart_ll_is_enabled(UART_NUM_0)) return;
  uart_dev_t *uart = UART_LL_GET_HW(UART_NUM_0);
  while (!uart_ll_get_txfifo_len(uart)) {}
  uart_ll_write_txfifo(uart, &byte, 1);
}

#if CONFIG_USJ_ENABLE_USB_SERIAL_JTAG

/* A computer that is listening takes a packet every millisecond. */
#define USB_PATIENCE_US 5000

static bool usbHasRoom(void) {
  return REG_GET_BIT(USB_SERIAL_JTAG_EP1_CONF_REG, USB_SERIAL_JTAG_SERIAL_IN_EP_DATA_FREE);
}

/* Waits once when nobody listens, and not again until somebody has. */
static void putToUsb(uint8_t byte) {
  static bool isHeard;
  for (int64_t start = esp_timer_get_time(); !usbHasRoom();) {
    if (esp_timer_get_time() - start > USB_PATIENCE_US) isHeard = false;
    if (!isHeard) return;
  }
  isHeard = true;
  REG_WRITE(USB_SERIAL_JTAG_EP1_REG, byte);
}

static void flush(void) { REG_WRITE(USB_SERIAL_JTAG_EP1_CONF_REG, USB_SERIAL_JTAG_WR_DONE); }

#else

static void putToUsb(uint8_t byte) { (void)byte; }
static void flush(void) {}

#endif

static void put(char byte) {
  putToUart(byte);
  putToUsb(byte);
}

#endif

static void putText(const char *text) {
  for (; *text; text++) {
    if (*text == '\n') put('\r');
    put(*text);
  }
}

void xsRtosChipPrint(const char *text) {
  xsRtosOpenConsole();
  putText(text);
  putText("\n");
  flush();
}
