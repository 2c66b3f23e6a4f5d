#ifndef XS_RTOS_ESP32_SERIAL_H
#define XS_RTOS_ESP32_SERIAL_H

#include "driver/uart.h"

/* What the SDK's Serial calls in place of uart_param_config, uart_set_pin and builtinFreePin. */
esp_err_t xsRtosConfigureSerial(int uart, const uart_config_t *config);
esp_err_t xsRtosSetSerialPins(int uart, int transmit, int receive);
void xsRtosFreeSerialPin(int pin);

#endif
