/* Deep sleep, retained memory and the cause of a boot. ESP-IDF keeps the calendar clock through sleep and restarts. */
#include <string.h>

#include "driver/gpio.h"
#include "driver/rtc_io.h"
#include "esp_sleep.h"
#include "esp_system.h"

#include "xs_rtos_power.h"

/* As in hosts/project/targets/chips.ts. The smallest RTC memory, the H2's, has 4 KB. */
#define RETAINED_BYTES 2048
#define MARK 0x78727431
/* ESP-IDF takes its own work off the time, and an alarm that has passed by then would never come on some chips. */
#define SHORTEST_SLEEP_US 5000

/* Only firmware with Wi-Fi has it. */
esp_err_t esp_wifi_stop(void) __attribute__((weak));

/* No boot changes these, so after power-on they hold noise. */
static RTC_NOINIT_ATTR struct {
  uint32_t mark, hasRetained, restartCause;
} lasting;
static RTC_NOINIT_ATTR uint8_t retained[RETAINED_BYTES];

static XsRtosBootCause cause;

static XsRtosBootCause findCause(void) {
  switch (esp_reset_reason()) {
    case ESP_RST_POWERON:
      return XS_RTOS_POWER_ON;
    case ESP_RST_DEEPSLEEP:
      return XS_RTOS_BY_TIMER;
    case ESP_RST_SW:
      return lasting.restartCause;
    case ESP_RST_PANIC:
    case ESP_RST_CPU_LOCKUP:
      return XS_RTOS_BY_FAULT;
    case ESP_RST_INT_WDT:
    case ESP_RST_TASK_WDT:
    case ESP_RST_WDT:
      return XS_RTOS_BY_WATCHDOG;
    case ESP_RST_BROWNOUT:
    case ESP_RST_PWR_GLITCH:
      return XS_RTOS_BY_BROWNOUT;
    default:
      return XS_RTOS_BY_RESET;
  }
}

void xsRtosChipWake(void) {
  if (esp_reset_reason() == ESP_RST_POWERON || lasting.mark != MARK || lasting.restartCause > XS_RTOS_BY_BROWNOUT) {
    lasting.mark = MARK;
    lasting.hasRetained = false;
    lasting.restartCause = XS_RTOS_BY_RESET;
  }
  cause = findCause();
  lasting.restartCause = XS_RTOS_BY_RESET;
}

void xsRtosChipNoteRestart(XsRtosBootCause next) {
  lasting.restartCause = next;
}

/* Apart from findCause, so that only firmware that asks links ESP-IDF's sleep code. Ask before any light sleep. */
XsRtosBootCause xsRtosChipBootCause(void) {
  const uint32_t byPin = 1 << ESP_SLEEP_WAKEUP_EXT0 | 1 << ESP_SLEEP_WAKEUP_EXT1 | 1 << ESP_SLEEP_WAKEUP_GPIO;
  static bool isSettled;
  if (!isSettled && cause == XS_RTOS_BY_TIMER && esp_sleep_get_wakeup_causes() & byPin) cause = XS_RTOS_BY_PIN;
  isSettled = true;
  return cause;
}

uint32_t xsRtosChipRetainedSize(void) {
  return RETAINED_BYTES;
}

void xsRtosChipReadRetained(void *bytes, uint32_t size) {
  if (lasting.hasRetained) memcpy(bytes, retained, size);
  else memset(bytes, 0, size);
}

void xsRtosChipWriteRetained(const void *bytes, uint32_t size) {
  memcpy(retained, bytes, size);
  lasting.hasRetained = true;
}

bool xsRtosChipCanWakeBy(int pin) {
#if CONFIG_IDF_TARGET_ESP32H2
  /* ESP-IDF accepts it, but it is not led out. */
  if (pin == 7) return false;
#endif
  return pin >= 0 && pin < GPIO_NUM_MAX && esp_sleep_is_valid_wakeup_gpio(pin);
}

/* The pin is pulled to the other level, if it has pulls. */
static void wakeByPin(int pin, int level) {
  const gpio_config_t config = {
    .pin_bit_mask = 1ULL << pin,
    .mode = GPIO_MODE_INPUT,
    .pull_up_en = !level && GPIO_IS_VALID_OUTPUT_GPIO(pin),
    .pull_down_en = level && GPIO_IS_VALID_OUTPUT_GPIO(pin),
    .intr_type = GPIO_INTR_DISABLE,
  };
  gpio_config(&config);
#if SOC_GPIO_SUPPORT_HP_PERIPH_PD_SLEEP_WAKEUP
  esp_sleep_enable_gpio_wakeup_on_hp_periph_powerdown(config.pin_bit_mask, level);
#else
#if SOC_RTCIO_INPUT_OUTPUT_SUPPORTED
  /* The pad changes hands to the RTC, whose pulls need its power. */
  rtc_gpio_pullup_dis(pin);
  rtc_gpio_pulldown_dis(pin);
  (level ? rtc_gpio_pulldown_en : rtc_gpio_pullup_en)(pin);
  esp_sleep_pd_config(ESP_PD_DOMAIN_RTC_PERIPH, ESP_PD_OPTION_ON);
#endif
  /* Mode 0 is "all low" on the ESP32 and "any low" on the others, which for one pin is the same. */
  esp_sleep_enable_ext1_wakeup_io(config.pin_bit_mask, level);
#endif
}

/* ESP-IDF waits for every UART to empty. */
void xsRtosChipDeepSleep(uint64_t microseconds, int pin, int level) {
  if (esp_wifi_stop) esp_wifi_stop();
  if (microseconds != XS_RTOS_NEVER)
    esp_sleep_enable_timer_wakeup(microseconds < SHORTEST_SLEEP_US ? SHORTEST_SLEEP_US : microseconds);
  if (pin != XS_RTOS_NO_PIN) wakeByPin(pin, level);
  esp_deep_sleep_start();
}
