/* The bridge's settings, from the manifest's "defines": { "xs_rtos": { "ring_size": N } }. */
#ifndef XS_RTOS_DEFINES_H
#define XS_RTOS_DEFINES_H

#include "mc.defines.h"

#ifdef MODDEF_XS_RTOS_RING_SIZE
#define XS_RTOS_RING_SIZE MODDEF_XS_RTOS_RING_SIZE
#endif

#endif
