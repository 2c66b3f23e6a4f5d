/*
 * ECMA-419's register of pins in use, so that a pin has one owner: xs-rtos, or Digital, I2C, PWM and
 * the rest. The references are weak because only firmware that includes Moddable's IO has the register.
 */
#ifndef XS_RTOS_PIN_CLAIMS_H
#define XS_RTOS_PIN_CLAIMS_H

#include <stdbool.h>
#include <stdint.h>

#define XS_RTOS_PIN_IN_USE "the pin is in use: close the interrupt, Digital or other IO that has it"

extern uint8_t builtinUsePins(uint32_t bank, uint32_t pins) __attribute__((weak));
extern void builtinFreePins(uint32_t bank, uint32_t pins) __attribute__((weak));
extern uint8_t builtinArePinsFree(uint32_t bank, uint32_t pins) __attribute__((weak));

static inline bool xsRtosIsPinClaimed(int pin) {
  return builtinArePinsFree && !builtinArePinsFree(pin / 32, 1u << (pin % 32));
}

static inline bool xsRtosClaimPin(int pin) {
  return !builtinUsePins || builtinUsePins(pin / 32, 1u << (pin % 32));
}

static inline void xsRtosReleasePin(int pin) {
  if (builtinFreePins) builtinFreePins(pin / 32, 1u << (pin % 32));
}

#endif
