/* An ISR of the firmware's own. It times each high pulse on a pin, and posts the width in microseconds. */
#include "xsmc.h"
#include "xsHost.h"

#include "xs_rtos.h"

#if ESP32
#include "driver/gpio.h"
#include "esp_timer.h"
#define ISR_CODE
#define readPin(pin) gpio_get_level(pin)
#else
#include "Arduino.h"
#include "user_interface.h"
/* This chip runs ISRs while the flash is busy. */
#define ISR_CODE ICACHE_RAM_ATTR
#define readPin(pin) digitalRead(pin)
#endif

static int pin, channel;
static uint32_t roseAt;
static bool isHigh;

static ISR_CODE void onEdge(void) {
  uint32_t time = modMicroseconds();
  bool wasHigh = isHigh;
  isHigh = readPin(pin);
  if (isHigh) roseAt = time;
  else if (wasHigh) xsRtosPostToChannel(channel, time - roseAt);
}

#if ESP32
static void onServiceEdge(void *unused) {
  (void)unused;
  onEdge();
}
#endif

void time_pulses(xsMachine *the) {
  pin = xsmcToInteger(xsArg(0));
  channel = xsmcToInteger(xsArg(1));
#if ESP32
  const gpio_config_t config = { .pin_bit_mask = 1ULL << pin, .mode = GPIO_MODE_INPUT, .intr_type = GPIO_INTR_ANYEDGE };
  /* Fails harmlessly if the service is installed already. */
  gpio_install_isr_service(0);
  if (gpio_config(&config) != ESP_OK || gpio_isr_handler_add(pin, onServiceEdge, NULL) != ESP_OK)
    xsUnknownError("cannot watch the pin");
#else
  pinMode(pin, INPUT);
  attachInterrupt(pin, onEdge, CHANGE);
#endif
}
