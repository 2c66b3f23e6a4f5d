/* The port's settings, from the manifest's "defines": { "xs_rtos": { "ring_size": N, "log_bytes": N, "watchdog_ms": N } }. */
#ifndef XS_RTOS_DEFINES_H
#define XS_RTOS_DEFINES_H

#include "mc.defines.h"

#ifdef MODDEF_XS_RTOS_RING_SIZE
#define XS_RTOS_RING_SIZE MODDEF_XS_RTOS_RING_SIZE
#endif

#ifdef MODDEF_XS_RTOS_LOG_BYTES
#define XS_RTOS_LOG_BYTES MODDEF_XS_RTOS_LOG_BYTES
#if XS_RTOS_LOG_BYTES < 256
#error "defines.xs_rtos.log_bytes in the manifest must be at least 256"
#endif
#endif

/* 0 turns the watchdog off. These defaults are the ESP8266's: an ESP32's are the same, but in its sdkconfig. */
#ifdef MODDEF_XS_RTOS_WATCHDOG_MS
#define XS_RTOS_WATCHDOG_MS MODDEF_XS_RTOS_WATCHDOG_MS
#elif defined(mxDebug)
#define XS_RTOS_WATCHDOG_MS 15000
#else
#define XS_RTOS_WATCHDOG_MS 5000
#endif

#if XS_RTOS_WATCHDOG_MS && XS_RTOS_WATCHDOG_MS < 100
#error "defines.xs_rtos.watchdog_ms in the manifest must be 0, for no watchdog, or at least 100"
#endif

#endif
