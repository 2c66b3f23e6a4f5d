/* The port's settings, from the manifest's "defines": { "xs_rtos": { "ring_size": N, "watchdog_ms": N } }. */
#ifndef XS_RTOS_DEFINES_H
#define XS_RTOS_DEFINES_H

#include "mc.defines.h"

#ifdef MODDEF_XS_RTOS_RING_SIZE
#define XS_RTOS_RING_SIZE MODDEF_XS_RTOS_RING_SIZE
#endif

/* 0 turns the watchdog off. A debug build stands still for 2 s whenever a new machine looks for xsbug in vain. */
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
