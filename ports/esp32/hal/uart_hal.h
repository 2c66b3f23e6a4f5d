/* The SDK's Serial finds this in place of ESP-IDF's header. See xs_rtos_esp32_serial.c. */
#include_next "hal/uart_hal.h"

#if defined(builtinFreePin) && !defined(__cplusplus)
#include "xs_rtos_esp32_serial.h"

/* Serial asks the preprocessor, to which ESP-IDF's enum is 0, and would drive port 2 through port 1's registers. */
#define UART_NUM_MAX SOC_UART_HP_NUM

#define uart_param_config xsRtosConfigureSerial
#undef uart_set_pin
#define uart_set_pin(uart, transmit, receive, ...) xsRtosSetSerialPins(uart, transmit, receive)
#undef builtinFreePin
#define builtinFreePin xsRtosFreeSerialPin
#endif
