/*
 * Restarts, and a watchdog on Moddable's event loop. ESP-IDF's own watchdogs are compiled out by Moddable's sdkconfig,
 * and a manifest can change that only by replacing its board's settings.
 */
#include <stdlib.h>

#include "xs.h"
#include "xsHost.h"

#include "esp_system.h"
#include "esp_timer.h"

#include "xs_rtos_esp32.h"
#include "xs_rtos_host.h"
#include "xs_rtos_power.h"

#define CHECK_US (XS_RTOS_WATCHDOG_CHECK_MS * 1000ll)
#define ON_TIME_US 2000

static xsMachine *machine;
static enum { ANSWERED, UNSENT, SENT } volatile probe;
static int failedChecks;
static int64_t checkedAt;

/* It waits for the UART to empty. */
void xsRtosChipRestart(void) {
  esp_restart();
}

static void answer(void *the, void *refcon, uint8_t *message, uint16_t length) {
  (void)the, (void)refcon, (void)message, (void)length;
  probe = ANSWERED;
}

/* Runs in esp_timer's task, far above the machine's, so the wake-up path does nothing to feed the watchdog. */
static void check(void *unused) {
  (void)unused;
  int64_t now = esp_timer_get_time();
  /* Erasing flash holds us up too. An update or a format may take many seconds, and is no hang. */
  bool isOnTime = llabs(now - checkedAt - CHECK_US) < ON_TIME_US;
  checkedAt = now;
  if (probe == ANSWERED || xsRtosHasDebugger()) {
    failedChecks = 0;
  } else if (isOnTime && ++failedChecks == XS_RTOS_WATCHDOG_CHECKS) {
    xsRtosChipPrint(XS_RTOS_STUCK);
    xsRtosChipNoteRestart(XS_RTOS_BY_WATCHDOG);
    xsRtosChipRestart();
  }
  if (probe == SENT) return;
  probe = SENT;
  if (modMessagePostToMachineFromISR(machine, answer, NULL) != 0) probe = UNSENT;
}

static void startWatchdog(void) {
  /* Such a timer never ends a light sleep. */
  const esp_timer_create_args_t options = { .callback = check, .name = "xs-rtos", .skip_unhandled_events = true };
  esp_timer_handle_t timer;
  if (esp_timer_create(&options, &timer) != ESP_OK || esp_timer_start_periodic(timer, CHECK_US) != ESP_OK)
    xsRtosChipPrint("xs-rtos: no memory for the watchdog: lower creation.static in the manifest");
}

static const char *describeRestart(void) {
  switch (esp_reset_reason()) {
    case ESP_RST_SW:
      return XS_RTOS_RESTARTED "software";
    case ESP_RST_PANIC:
    case ESP_RST_CPU_LOCKUP:
      return XS_RTOS_RESTARTED "a crash in native code. A console in the sdkconfig shows ESP-IDF's report";
    case ESP_RST_INT_WDT:
    case ESP_RST_TASK_WDT:
    case ESP_RST_WDT:
      return XS_RTOS_RESTARTED "a watchdog of the chip's";
    case ESP_RST_BROWNOUT:
    case ESP_RST_PWR_GLITCH:
      return XS_RTOS_RESTARTED "a brownout. Check the power supply";
    case ESP_RST_POWERON:
    case ESP_RST_DEEPSLEEP:
      return NULL;
    default:
      return XS_RTOS_RESTARTED "a reset from outside";
  }
}

void xsRtosChipBoot(void *the) {
  machine = the;
  xsRtosChipWake();
  xsRtosNoteMainTask();
  /* Now, so that a Serial's own settings come later, and an overflowing stack need not hold the driver's frames. */
  xsRtosOpenConsole();
  const char *restart = describeRestart();
  if (restart) xsRtosChipPrint(restart);
  /* A soft reset deletes the machine without telling us. */
#if !MODDEF_SOFTRESET
  if (XS_RTOS_WATCHDOG_MS) startWatchdog();
#endif
}
