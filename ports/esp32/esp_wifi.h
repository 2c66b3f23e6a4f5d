/* The SDK's xsPlatform.c and its Wi-Fi modules find this in place of ESP-IDF's header, and so get the other two. */
#include_next "esp_wifi.h"

#include "xs_rtos_esp32_wifi.h"
#include "xs_rtos_exit.h"
