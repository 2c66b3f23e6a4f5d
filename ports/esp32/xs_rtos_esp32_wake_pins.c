/*
 * Pins through a light sleep. Only a level can end one, so each pin with an interrupt on an edge, ours or Digital's,
 * is watched for the level that it does not have. Afterwards its interrupt is raised for the edge that it missed.
 */
#include "driver/gpio.h"
#include "soc/uart_pins.h"

#include "xs_rtos_esp32.h"
#include "xs_rtos_esp32_pin_registers.h"
#include "xs_rtos_pin_claims.h"

#define FOR_EACH(pin, pins) for (int pin = 0; pin < GPIO_NUM_MAX; pin++) if ((pins) >> pin & 1)

/* On most chips ESP-IDF cuts every pin off during a sleep, which would let an output or a pull-up float. */
static void keepPinsInUse(uint64_t watched) {
  uint64_t used = watched | READ_PINS(GPIO_ENABLE_REG, GPIO_ENABLE1_REG) | 1ULL << U0TXD_GPIO_NUM;
  FOR_EACH(pin, SOC_GPIO_VALID_GPIO_MASK) {
    if (used >> pin & 1 || xsRtosIsPinClaimed(pin)) gpio_sleep_sel_dis(pin);
  }
}

bool xsRtosWatchPins(XsRtosWatchedPins *pins) {
  pins->rising = pins->falling = 0;
  FOR_EACH(pin, SOC_GPIO_VALID_GPIO_MASK) {
    int type = GPIO.pin[pin].int_ena ? GPIO.pin[pin].int_type : GPIO_INTR_DISABLE;
    pins->rising |= (uint64_t)(type == GPIO_INTR_POSEDGE || type == GPIO_INTR_ANYEDGE) << pin;
    pins->falling |= (uint64_t)(type == GPIO_INTR_NEGEDGE || type == GPIO_INTR_ANYEDGE) << pin;
  }
  pins->watched = pins->rising | pins->falling;
  /* In this order, an edge is either latched already or shows as a change of level. */
  pins->levels = LEVELS();
  if (LATCHED() & pins->watched) return false;

  keepPinsInUse(pins->watched);
  FOR_EACH(pin, pins->watched) {
    /* The other core would take the level for an interrupt without end. */
    pins->enables[pin] = GPIO.pin[pin].int_ena;
    GPIO.pin[pin].int_ena = 0;
    gpio_wakeup_enable(pin, pins->levels >> pin & 1 ? GPIO_INTR_LOW_LEVEL : GPIO_INTR_HIGH_LEVEL);
  }
  return true;
}

void xsRtosUnwatchPins(const XsRtosWatchedPins *pins, bool wasWokenByPin) {
  FOR_EACH(pin, pins->watched) {
    gpio_wakeup_disable(pin);
    bool rises = pins->rising >> pin & 1, falls = pins->falling >> pin & 1;
    GPIO.pin[pin].int_type = rises && falls ? GPIO_INTR_ANYEDGE : rises ? GPIO_INTR_POSEDGE : GPIO_INTR_NEGEDGE;
  }
  uint64_t moved = LATCHED() & pins->watched;
  UNLATCH(pins->watched);
  uint64_t levels = LEVELS();
  uint64_t changed = (levels ^ pins->levels) & pins->watched;
  /* A pulse may be over before the clock runs again. It can still be put down to a pin if there is only one. */
  if (wasWokenByPin && !(pins->watched & (pins->watched - 1))) moved = pins->watched;

  uint64_t missed = (moved & ~changed) | (changed & ((levels & pins->rising) | (~levels & pins->falling)));
  WRITE_PINS(GPIO_STATUS_W1TS_REG, GPIO_STATUS1_W1TS_REG, missed);
  FOR_EACH(pin, pins->watched) GPIO.pin[pin].int_ena = pins->enables[pin];
}
