/* The SDK's xsPlatform.c finds this in place of ESP-IDF's header: see xs_rtos_exit.h. */
#include_next "esp_wifi.h"

#include "xs_rtos_exit.h"
