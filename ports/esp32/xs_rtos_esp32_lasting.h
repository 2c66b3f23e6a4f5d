/* What xs_rtos_esp32_deep_sleep.c leaves for the next boot, in xs_rtos_esp32_lasting.c. */
#ifndef XS_RTOS_ESP32_LASTING_H
#define XS_RTOS_ESP32_LASTING_H

#include "xs_rtos_power.h"

/* `cause` is what the timer's wake stands for. `pin` may be XS_RTOS_NO_PIN. */
void xsRtosNoteSleep(XsRtosBootCause cause, int pin);

#endif
