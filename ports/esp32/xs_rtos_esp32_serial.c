/* The SDK's Serial gives nothing back when it is closed. Here it borrows its pins, and perhaps the console's UART. */
#include "xs_rtos_esp32_serial.h"

#include "esp_private/esp_gpio_reserve.h"
#include "esp_rom_sys.h"
#include "hal/uart_ll.h"
#include "soc/uart_pins.h"

#include "xs_rtos_esp32.h"
#include "xs_rtos_log.h"
#include "xs_rtos_pin_claims.h"

#define PIN_BIT(pin) ((unsigned)(pin) < 64 ? 1ULL << (pin) : 0)

/* Those of the open Serials. */
static uint64_t pinsOf[SOC_UART_HP_NUM];

#ifdef XS_RTOS_CONSOLE_UART

#if defined(CONFIG_ESP_CONSOLE_UART_TX_GPIO) && CONFIG_ESP_CONSOLE_UART_TX_GPIO >= 0
#define CONSOLE_PIN CONFIG_ESP_CONSOLE_UART_TX_GPIO
#else
#define CONSOLE_PIN U0TXD_GPIO_NUM
#endif

/*
 * The UARTs that have had the console's pin or are the console's. They stay so, since ESP-IDF turns off a UART's last
 * pin when it is given another.
 */
static bool hasBorrowed[SOC_UART_HP_NUM];

bool xsRtosSerialHasConsole(void) {
  return pinsOf[XS_RTOS_CONSOLE_UART];
}

static void lendConsole(int uart, uint64_t pins) {
  hasBorrowed[uart] |= uart == XS_RTOS_CONSOLE_UART || pins & PIN_BIT(CONSOLE_PIN);
  if (hasBorrowed[uart]) xsRtosFlushLog();
}

static void restoreConsole(int borrower) {
  if (!hasBorrowed[borrower] || xsRtosSerialHasConsole()) return;
  for (int uart = 0; uart < SOC_UART_HP_NUM; uart++)
    if (pinsOf[uart] & PIN_BIT(CONSOLE_PIN)) return;
  while (!uart_ll_is_tx_idle(UART_LL_GET_HW(borrower))) esp_rom_delay_us(100);
  const uart_config_t config = {
    .baud_rate = CONFIG_ESP_CONSOLE_UART_BAUDRATE,
    .data_bits = UART_DATA_8_BITS,
    .stop_bits = UART_STOP_BITS_1,
    .source_clk = UART_SCLK_DEFAULT,
  };
  if (borrower == XS_RTOS_CONSOLE_UART) uart_param_config(borrower, &config);
  if (xsRtosIsPinClaimed(CONSOLE_PIN)) return;
  uart_set_pin(XS_RTOS_CONSOLE_UART, CONSOLE_PIN, UART_PIN_NO_CHANGE, UART_PIN_NO_CHANGE, UART_PIN_NO_CHANGE);
  esp_gpio_revoke(PIN_BIT(CONSOLE_PIN));
}

#else

static void lendConsole(int uart, uint64_t pins) { (void)uart, (void)pins; }
static void restoreConsole(int borrower) { (void)borrower; }

#endif

esp_err_t xsRtosConfigureSerial(int uart, const uart_config_t *config) {
  lendConsole(uart, 0);
  esp_err_t error = uart_param_config(uart, config);
  if (error != ESP_OK) restoreConsole(uart);
  return error;
}

esp_err_t xsRtosSetSerialPins(int uart, int transmit, int receive) {
  uint64_t pins = PIN_BIT(transmit) | PIN_BIT(receive);
  lendConsole(uart, pins);
  esp_err_t error = uart_set_pin(uart, transmit, receive, UART_PIN_NO_CHANGE, UART_PIN_NO_CHANGE);
  if (error == ESP_OK) pinsOf[uart] |= pins;
  restoreConsole(uart);
  return error;
}

void xsRtosFreeSerialPin(int pin) {
  xsRtosReleasePin(pin);
  for (int uart = 0; uart < SOC_UART_HP_NUM; uart++) {
    if (!(pinsOf[uart] & PIN_BIT(pin))) continue;
    pinsOf[uart] &= ~PIN_BIT(pin);
    esp_gpio_revoke(PIN_BIT(pin));
    if (!pinsOf[uart]) restoreConsole(uart);
  }
}
