/* The SDK's pins/digital/monitor finds this in place of ESP-IDF's header. It would take the service from every user. */
#include_next "driver/gpio.h"

#define gpio_uninstall_isr_service() ((void)0)
