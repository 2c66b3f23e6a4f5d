#ifndef XS_RTOS_CONFIG_H
#define XS_RTOS_CONFIG_H

#include "c_types.h"
#include "xs_rtos_defines.h"

/* Interrupts go on while the flash is read or written, and code in flash cannot run then. */
#define XS_RTOS_ISR_CODE ICACHE_RAM_ATTR

#endif
