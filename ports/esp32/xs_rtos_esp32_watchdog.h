#ifndef XS_RTOS_ESP32_WATCHDOG_H
#define XS_RTOS_ESP32_WATCHDOG_H

#include "freertos/FreeRTOS.h"

/* Called from the main machine's task. */
void xsRtosStartWatchdog(void);

/* The rest are called from any machine's task, this one when the machine is made. */
void xsRtosLeaveWatchdog(void);
void xsRtosFeedWatchdog(void);
/* Feeds it, and returns how much of `wait` can be waited before the next feed. */
TickType_t xsRtosBeginWait(TickType_t wait);

#endif
