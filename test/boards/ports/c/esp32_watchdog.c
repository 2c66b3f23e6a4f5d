/* ESP-IDF's task watchdog and flash, as the SDK's tasks use them, and the scenarios that need them. */
#include "esp32.h"

#include "xs_rtos_esp32_messages.h"
#include "xs_rtos_esp32_watchdog.h"
#include "xs_rtos_host.h"
#include "xs_rtos_log.h"

static int otherTask;
static struct { TaskHandle_t task; uint64_t fedAt; } entries[2];
static uint64_t limit = 15 * SECOND;

static esp_err_t yieldFlash(void *argument, uint32_t *status) {
  chipAdvance(MS);
  return ESP_OK;
}

esp_flash_t *esp_flash_default_chip = &(esp_flash_t){ &(esp_flash_os_functions_t){ yieldFlash } };

static int entry(void) { return runningTask == &otherTask; }
esp_err_t esp_task_wdt_status(TaskHandle_t task) { return entries[entry()].task ? ESP_OK : ESP_ERR_NOT_FOUND; }

esp_err_t esp_task_wdt_reset(void) {
  CHECK(entries[entry()].task);
  entries[entry()].fedAt = chipTime - sleptTime;
  return ESP_OK;
}

esp_err_t esp_task_wdt_add(TaskHandle_t task) {
  CHECK(!entries[entry()].task);
  entries[entry()].task = runningTask;
  return esp_task_wdt_reset();
}

void esp_task_wdt_delete(TaskHandle_t task) { entries[entry()].task = NULL; }

void esp_task_wdt_reconfigure(const esp_task_wdt_config_t *config) {
  CHECK(config->trigger_panic && !config->idle_core_mask);
  limit = config->timeout_ms * MS;
}

/* Only while a restart is expected, since most scenarios run no event loop. */
void checkTaskWatchdog(void) {
  for (int index = 0; index < 2 && restartIsCaught; index++) {
    if (!entries[index].task || chipTime - sleptTime < entries[index].fedAt + limit) continue;
    chipTime = entries[index].fedAt + limit + sleptTime;
    entries[index].task = NULL;
    chipBootAfter(ESP_RST_TASK_WDT);
    restart();
  }
}

void runHostTimers(void) { xsRtosFeedWatchdog(); }

static void eraseForAnUpdate(void) {
  while (chipTime < 20 * SECOND) {
    chipAdvance(151 * MS);
    esp_flash_default_chip->os_func->yield(NULL, NULL);
  }
}

static void longErase(void) {
  boot();
  boot();
  CHECK(!restartsDuring(eraseForAnUpdate) && chipTime % (152 * MS) == 0);
}

static void asWorker(void (*work)(void)) {
  TaskHandle_t mainTask = runningTask;
  runningTask = &otherTask;
  work();
  runningTask = mainTask;
}

static void makeMachine(void) {
  esp_task_wdt_add(NULL);
  xsRtosLeaveWatchdog();
}

static void runForAMinute(void) { runEventLoop(60 * SECOND); }

static void feedForAMinute(void) {
  for (int second = 0; second < 60; second++) {
    asWorker(xsRtosFeedWatchdog);
    chipAdvance(SECOND);
  }
}

static void workers(void) {
  makeMachine();
  boot();
  asWorker(makeMachine);
  CHECK(!restartsDuring(runForAMinute) && restartsDuring(feedForAMinute));
}

static BaseType_t waitInVain(TickType_t ticks) {
  chipAdvance(ticks * MS);
  return pdFALSE;
}

static void slowTimersAndLongWaits(void) {
  for (int round = 0; round < 5; round++) {
    chipAdvance(4900 * MS);
    xsRtosReceiveMessage(((xsMachine *)chipMachine)->msgQueue, NULL, 3600000);
    xsRtosFeedWatchdog();
  }
}

static void waiting(void) {
  boot();
  whileReceiving = waitInVain;
  CHECK(!restartsDuring(slowTimersAndLongWaits));
}

static void debuggerLeaves(void) {
  hasDebugger = true;
  boot();
  hasDebugger = false;
  runEventLoop(MS);
  CHECK(restartsDuring(feedForAMinute));
}

static void flushAfterLongTurn(void) {
  chipAdvance(4900 * MS);
  for (int line = 0; line < 500; line++) xsRtosChipPrint("a line");
  xsRtosFlushLog();
  chipAdvance(MS);
}

static void longFlush(void) {
  boot();
  CHECK(!restartsDuring(flushAfterLongTurn));
}

const Scenario watchdogScenarios[] = {
  { "sending the log before a sleep does not count towards the watchdog's limit", longFlush },
  { "erasing flash for 20 s survives the watchdog", longErase },
  { "a Worker neither trips the watchdog nor feeds it", workers },
  { "a wait for a message does not count towards the watchdog's limit", waiting },
  { "the watchdog takes over when xsbug has gone", debuggerLeaves },
  { 0 },
};
