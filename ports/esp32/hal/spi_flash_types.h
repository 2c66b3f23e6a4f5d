/* ESP-IDF's esp_flash.h needs this header, and the SDK's makefiles do not look in its folder. */
#include "esp_hal_mspi/include/hal/spi_flash_types.h"
