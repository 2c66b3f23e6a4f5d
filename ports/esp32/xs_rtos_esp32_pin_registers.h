/* The GPIO matrix's registers, with a bit for each pin. */
#ifndef XS_RTOS_ESP32_PIN_REGISTERS_H
#define XS_RTOS_ESP32_PIN_REGISTERS_H

#include "driver/gpio.h"
#include "hal/gpio_ll.h"
#include "soc/gpio_reg.h"

#if SOC_GPIO_PIN_COUNT > 32
#define READ_PINS(low, high) ((uint64_t)REG_READ(high) << 32 | REG_READ(low))
#define WRITE_PINS(low, high, pins) do { REG_WRITE(low, (uint32_t)(pins)); REG_WRITE(high, (pins) >> 32); } while (0)
#else
#define READ_PINS(low, high) ((uint64_t)REG_READ(low))
#define WRITE_PINS(low, high, pins) REG_WRITE(low, (uint32_t)(pins))
#endif
#define LEVELS() READ_PINS(GPIO_IN_REG, GPIO_IN1_REG)
#define LATCHED() READ_PINS(GPIO_STATUS_REG, GPIO_STATUS1_REG)
#define UNLATCH(pins) WRITE_PINS(GPIO_STATUS_W1TC_REG, GPIO_STATUS1_W1TC_REG, pins)

#endif
