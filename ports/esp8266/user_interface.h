/* The SDK's Wi-Fi modules find this in place of Espressif's header, and so get the other. */
#include_next "user_interface.h"

#ifndef __cplusplus
#include "xs_rtos_esp8266_wifi.h"
#endif
