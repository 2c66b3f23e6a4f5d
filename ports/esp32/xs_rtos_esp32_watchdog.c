/*
 * Has ESP-IDF's task watchdog watch the main machine's event loop, and nothing else. Left to itself, the SDK has it
 * bite for a Worker that is busy or has ended, for a long erase, and for a slow Timer that a long wait follows.
 */
#include "xs_rtos_esp32_watchdog.h"

#include "esp_flash.h"
#include "esp_flash_chips/esp_flash_types.h"
#include "esp_task_wdt.h"
#include "freertos/task.h"

#include "xs_rtos_host.h"

#if CONFIG_ESP_TASK_WDT_INIT

#ifdef MODDEF_XS_RTOS_WATCHDOG_MS
#define LIMIT_MS MODDEF_XS_RTOS_WATCHDOG_MS
#else
#define LIMIT_MS (CONFIG_ESP_TASK_WDT_TIMEOUT_S * 1000)
#endif

/* NULL before the boot, and if the manifest wants no watchdog. */
static TaskHandle_t mainTask;
static bool isWatched;
static esp_flash_os_functions_t flashHooks;
static esp_err_t (*flashYield)(void *argument, uint32_t *status);

void xsRtosLeaveWatchdog(void) {
  if (xTaskGetCurrentTaskHandle() == mainTask) isWatched = false;
  if (esp_task_wdt_status(NULL) == ESP_OK) esp_task_wdt_delete(NULL);
}

void xsRtosFeedWatchdog(void) {
  if (xTaskGetCurrentTaskHandle() != mainTask) return;
  if (xsRtosHasDebugger()) {
    if (isWatched) xsRtosLeaveWatchdog();
  } else if (isWatched) {
    esp_task_wdt_reset();
  } else {
    isWatched = esp_task_wdt_add(NULL) == ESP_OK;
  }
}

TickType_t xsRtosBeginWait(TickType_t wait) {
  if (!wait || xTaskGetCurrentTaskHandle() != mainTask) return wait;
  xsRtosFeedWatchdog();
  const TickType_t longest = pdMS_TO_TICKS(LIMIT_MS / 2);
  return wait < longest ? wait : longest;
}

/* ESP-IDF calls it whenever it has had the flash to itself for 20 ms. An update or a format may take many seconds. */
static esp_err_t onFlashYield(void *argument, uint32_t *status) {
  xsRtosFeedWatchdog();
  return flashYield(argument, status);
}

static void setLimit(void) {
  esp_task_wdt_config_t config = { .timeout_ms = LIMIT_MS };
#if CONFIG_ESP_TASK_WDT_PANIC
  config.trigger_panic = true;
#endif
#if CONFIG_ESP_TASK_WDT_CHECK_IDLE_TASK_CPU0
  config.idle_core_mask |= 1;
#endif
#if CONFIG_ESP_TASK_WDT_CHECK_IDLE_TASK_CPU1
  config.idle_core_mask |= 2;
#endif
  esp_task_wdt_reconfigure(&config);
}

void xsRtosStartWatchdog(void) {
  xsRtosLeaveWatchdog();
  if (!LIMIT_MS) return;
  setLimit();
  mainTask = xTaskGetCurrentTaskHandle();
  xsRtosFeedWatchdog();
  if (flashYield) return;
  flashHooks = *esp_flash_default_chip->os_func;
  flashYield = flashHooks.yield;
  if (flashYield) flashHooks.yield = onFlashYield;
  esp_flash_default_chip->os_func = &flashHooks;
}

#else

void xsRtosLeaveWatchdog(void) {}
void xsRtosStartWatchdog(void) {}
TickType_t xsRtosBeginWait(TickType_t wait) { return wait; }

/* The firmware's own C may have started it. */
void xsRtosFeedWatchdog(void) {
#if CONFIG_ESP_TASK_WDT_EN
  if (esp_task_wdt_status(NULL) == ESP_OK) esp_task_wdt_reset();
#endif
}

#endif
