/* The SDK's xsPlatform.c finds this in place of the SDK's header: see xs_rtos_exit.h. */
#include_next "tinyprintf.h"

#include "xs_rtos_exit.h"
