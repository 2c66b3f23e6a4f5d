/* The fake ESP32's console, and the scenarios in which a Serial shares it. */
#include "esp32.h"

#include <string.h>

#include "xs_rtos_core.h"
#include "xs_rtos_esp32_serial.h"
#include "xs_rtos_host.h"
#include "xs_rtos_pin_claims.h"

const unsigned chipByteUs = 87;
uint64_t espTimerAt = UINT64_MAX, reservedPins = 0x0FC0;
static void (*espTimer)(void *), (*onShutdown)(void);
static bool uartHasDriver, usbIsHeard;
static char usb[1024];
static size_t usbWritten, usbSent;
static uint64_t usbTakenAt;
static int baud = 115200, sendingPins[SOC_UART_HP_NUM] = { U0TXD_GPIO_NUM };
/* The UART whose signal each pin carries, plus 1. */
static int signals[GPIO_NUM_MAX] = { [U0TXD_GPIO_NUM] = 1 };

void esp_rom_delay_us(int microseconds) { chipTime += microseconds; }
void esp_gpio_revoke(uint64_t pins) { reservedPins &= ~pins; }
void esp_register_shutdown_handler(void (*handler)(void)) { onShutdown = handler; }
bool uart_ll_is_enabled(int number) { return true; }
bool uart_is_driver_installed(int number) { return uartHasDriver; }
bool uart_ll_is_tx_idle(uart_dev_t *uart) { return !uartIsSending && (uart != uarts || !chipUnsentBytes()); }
uint32_t uart_ll_get_txfifo_len(uart_dev_t *uart) { return UART_LL_FIFO_DEF_LEN - (uart == uarts ? chipUnsentBytes() : uart->unsent); }

void uart_ll_write_txfifo(uart_dev_t *uart, const uint8_t *bytes, int count) {
  CHECK(count <= (int)uart_ll_get_txfifo_len(uart));
  if (baud == 115200 && signals[U0TXD_GPIO_NUM] == 1) putToConsole(bytes, count);
}

esp_err_t uart_param_config(int number, const uart_config_t *config) {
  CHECK(number || !chipUnsentBytes());
  if (!number) baud = config->baud_rate;
  return ESP_OK;
}

/* As in ESP-IDF, it turns off the UART's last pin, whoever has that now. */
esp_err_t uart_set_pin(int number, int transmit, int receive, int rts, int cts) {
  if (transmit >= GPIO_NUM_MAX) return ESP_ERR_NOT_FOUND;
  CHECK(transmit != U0TXD_GPIO_NUM || !number || !chipUnsentBytes());
  signals[sendingPins[number]] = 0;
  signals[sendingPins[number] = transmit] = number + 1;
  reservedPins |= 1ull << transmit;
  return ESP_OK;
}

bool REG_GET_BIT(int address, int bit) { return !usbSent || (usbIsHeard && chipTime >= usbTakenAt); }

void REG_WRITE(int address, int value) {
  if (address >= GPIO_IN_REG) return writePinRegister(address, value);
  CHECK(REG_GET_BIT(0, 0) && usbWritten - usbSent < 64);
  if (address == USB_SERIAL_JTAG_EP1_REG) {
    usb[usbWritten++] = value;
  } else {
    usbSent = usbWritten;
    usbTakenAt = chipTime + MS;
  }
}

esp_err_t esp_timer_create(const esp_timer_create_args_t *options, esp_timer_handle_t *timer) {
  espTimer = options->callback;
  *timer = 1;
  return ESP_OK;
}

esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t wait) {
  if (espTimerAt != UINT64_MAX) return ESP_ERR_INVALID_STATE;
  espTimerAt = chipTime + wait;
  return ESP_OK;
}

void runEspTimer(void) {
  espTimerAt = UINT64_MAX;
  espTimer(NULL);
}

static void printMuch(void) {
  for (int line = 0; line < 50; line++) xsRtosChipPrint("much");
}

static void usbConsole(void) {
  boot();
  usbIsHeard = true;
  printMuch();
  chipAdvance(30 * MS);
  CHECK(usbSent == 300 && !strcmp(usb, console));
  usbIsHeard = false;
  printMuch();
  chipAdvance(30 * MS);
  CHECK(usbSent == 300 && strlen(console) == 600);
}

static void restartByOtherCode(void) {
  boot();
  printMuch();
  onShutdown();
  CHECK(strlen(console) == 300 && !chipUnsentBytes());
}

static bool openSerial(int port, int transmit) {
  xsRtosConfigureSerial(port, &(uart_config_t){ .baud_rate = 9600 });
  return xsRtosSetSerialPins(port, transmit, UART_PIN_NO_CHANGE) == ESP_OK && xsRtosClaimPin(transmit);
}

static bool isHeard(void) {
  size_t before = strlen(console);
  xsRtosChipPrint("heard");
  chipAdvance(50 * MS);
  return strlen(console) > before;
}

static void serialBorrowsConsole(void) {
  boot();
  const int serials[][2] = { { 0, U0TXD_GPIO_NUM }, { 1, U0TXD_GPIO_NUM }, { 0, 17 } };
  for (int index = 0; index < 3; index++) {
    memset(console, 0, sizeof console);
    printMuch();
    CHECK(openSerial(serials[index][0], serials[index][1]) && strlen(console) == 300 && !isHeard());
    xsRtosFreeSerialPin(serials[index][1]);
    CHECK(isHeard() && !claimedPins);
    if (index != 1) continue;
    CHECK(openSerial(1, 18) && isHeard());
    xsRtosFreeSerialPin(18);
  }
  CHECK(!signals[17] && !openSerial(0, 99) && isHeard());
}

static void uartInOtherHands(void) {
  boot();
  CHECK(openSerial(0, U0TXD_GPIO_NUM));
  baud = 115200;
  CHECK(!isHeard());
  xsRtosFreeSerialPin(U0TXD_GPIO_NUM);
  uartHasDriver = true;
  CHECK(!isHeard());
}

static void pinOfClosedSerial(void) {
  start();
  CHECK(openSerial(1, 17) && openSerial(0, U0TXD_GPIO_NUM));
  xsRtosFreeSerialPin(17);
  xsRtosFreeSerialPin(U0TXD_GPIO_NUM);
  watchPin(8, 17, XS_RTOS_EDGE_BOTH);
  watchPin(9, U0TXD_GPIO_NUM, XS_RTOS_EDGE_BOTH);
}

const Scenario consoleScenarios[] = {
  { "lines reach USB too, and do not wait for a computer that is not there", usbConsole },
  { "the log leaves before a restart by other code", restartByOtherCode },
  { "a Serial takes the console only once the log has left, and gives it back", serialBorrowsConsole },
  { "the log stays out of a UART that a Serial or a driver has", uartInOtherHands },
  { "an Interrupt can have the pin of a closed Serial", pinOfClosedSerial },
  { 0 },
};
