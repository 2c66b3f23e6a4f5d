#ifndef XS_RTOS_CONFIG_H
#define XS_RTOS_CONFIG_H

#include "c_types.h"
#include "xs_rtos_defines.h"

/* Interrupts go on while the flash is read or written, and code in flash cannot run then. */
#define XS_RTOS_ISR_CODE ICACHE_RAM_ATTR

#define XS_RTOS_LASTING_RAM

/* 11 ms at 921,600 baud. As in hosts/world/log-buffer.ts. */
#ifndef XS_RTOS_LOG_BYTES
#define XS_RTOS_LOG_BYTES 1024
#endif

#endif
