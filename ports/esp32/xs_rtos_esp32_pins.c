/* Pin edges on the ESP32 family, through the GPIO ISR service that Moddable's Digital also uses. */
#include <stddef.h>

#include "driver/gpio.h"
#include "esp_private/esp_gpio_reserve.h"
#include "hal/gpio_ll.h"

#include "xs_rtos_board.h"
#include "xs_rtos_pin_claims.h"

typedef struct {
  /* 0 while the pin is not attached. */
  uint8_t edge;
  uint8_t source;
} Pin;

static Pin pins[GPIO_NUM_MAX];

/* Free of flash, in case the firmware's own C installed the service with ESP_INTR_FLAG_IRAM. */
static XS_RTOS_ISR_CODE void onEdge(void *argument) {
  uintptr_t number = (uintptr_t)argument;
  Pin pin = pins[number];
  if (!pin.edge) return;
  /* A bouncing contact may have moved again by now, so the pin is read only if the edge does not tell. */
  int level = pin.edge == XS_RTOS_EDGE_BOTH ? gpio_ll_get_level(&GPIO, number) : pin.edge == XS_RTOS_EDGE_RISING;
  xsRtosPost(pin.source, level);
}

static gpio_int_type_t interruptType(int edge) {
  if (edge == XS_RTOS_EDGE_BOTH) return GPIO_INTR_ANYEDGE;
  return edge == XS_RTOS_EDGE_RISING ? GPIO_INTR_POSEDGE : GPIO_INTR_NEGEDGE;
}

const char *xsRtosBoardAttachPin(uint8_t source, int pin, int edge, int pull) {
  if (pin < 0 || pin >= GPIO_NUM_MAX || !GPIO_IS_VALID_GPIO(pin)) return "this chip has no such pin";
  if (pull != XS_RTOS_PULL_NONE && !GPIO_IS_VALID_OUTPUT_GPIO(pin))
    return "an input-only pin has no pull resistors: fit one, and ask for none";
  if (esp_gpio_is_reserved(1ULL << pin)) return "the pin belongs to the flash, the PSRAM or a driver: choose another";

  /* The service is shared and has no count of users, so it may be installed already and is never removed. */
  esp_err_t error = gpio_install_isr_service(0);
  if (error != ESP_OK && error != ESP_ERR_INVALID_STATE)
    return "no memory or CPU interrupt is free for the GPIO service: close a driver that is not needed";
  if (pins[pin].edge || !xsRtosClaimPin(pin)) return XS_RTOS_PIN_IN_USE;

  const gpio_config_t config = {
    .pin_bit_mask = 1ULL << pin,
    .mode = GPIO_MODE_INPUT,
    .pull_up_en = pull == XS_RTOS_PULL_UP ? GPIO_PULLUP_ENABLE : GPIO_PULLUP_DISABLE,
    .pull_down_en = pull == XS_RTOS_PULL_DOWN ? GPIO_PULLDOWN_ENABLE : GPIO_PULLDOWN_DISABLE,
    .intr_type = GPIO_INTR_DISABLE,
  };
  gpio_config(&config);
  pins[pin] = (Pin){ .edge = (uint8_t)edge, .source = source };
  gpio_set_intr_type(pin, interruptType(edge));
  /* Also enables the pin's interrupt, on the core that runs the service. */
  gpio_isr_handler_add(pin, onEdge, (void *)(uintptr_t)pin);
  return NULL;
}

void xsRtosBoardDetachPin(uint8_t source) {
  for (int pin = 0; pin < GPIO_NUM_MAX; pin++) {
    if (!pins[pin].edge || pins[pin].source != source) continue;
    gpio_isr_handler_remove(pin);
    gpio_set_intr_type(pin, GPIO_INTR_DISABLE);
    pins[pin].edge = 0;
    xsRtosReleasePin(pin);
  }
}
