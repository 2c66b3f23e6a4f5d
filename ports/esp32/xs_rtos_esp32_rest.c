/*
 * While tasks are busy the machine never blocks, and FreeRTOS would run nothing below it: no Worker, and not the idle
 * task, which frees deleted tasks. So the machine rests between turns. A rest ends as soon as the idle task has run
 * or the kernel is signalled, so it costs time only if something else wants that time.
 */
#include "freertos/FreeRTOS.h"
#include "freertos/semphr.h"
#include "freertos/task.h"

/* On a chip with two cores, this compiles only after FreeRTOS.h. */
#include "esp_freertos_hooks.h"
#include "esp_timer.h"

#include "xs_rtos_core.h"
#include "xs_rtos_esp32.h"

/* A little under the default turn, so that each such turn is followed by a rest. */
#define WORK_TICKS pdMS_TO_TICKS(8)
/* A wait of n ticks may last only n - 1. */
#define REST_TICKS (pdMS_TO_TICKS(1) + 1)
#define ENOUGH_REST_US 1000
/* After this many turns without enough rest, signals wait for the rest, rather than the rest for them. */
#define MOST_RESTLESS_TURNS 16
#define NO_CORE (-1)

static SemaphoreHandle_t restEnded;
static volatile int restingCore = NO_CORE;
/* When the tasks below the machine last had all the time that they wanted, or their share. */
static volatile TickType_t servedAt[portNUM_PROCESSORS];
/* Since then. */
static uint32_t restedMicroseconds, restlessTurns;
static volatile bool hasIdled[portNUM_PROCESSORS];

static bool onIdle(void) {
  int core = xPortGetCoreID();
  servedAt[core] = xTaskGetTickCount();
  hasIdled[core] = true;
  if (core != restingCore) return true;
  xsRtosEndRest();
  /* The idle task may get here only in the next rest. True would have it halt the CPU then, until a tick. */
  return false;
}

bool xsRtosPrepareRests(void) {
  static StaticSemaphore_t storage;
  static int hookedCores;
  if (!restEnded) restEnded = xSemaphoreCreateBinaryStatic(&storage);
  for (; hookedCores < portNUM_PROCESSORS; hookedCores++)
    if (esp_register_freertos_idle_hook_for_cpu(onIdle, hookedCores) != ESP_OK) return false;
  return true;
}

void xsRtosEndRest(void) {
  if (restingCore != NO_CORE) xSemaphoreGive(restEnded);
}

void xsRtosForgetIdling(void) {
  for (int core = 0; core < portNUM_PROCESSORS; core++) hasIdled[core] = false;
}

bool xsRtosEveryCoreHasIdled(void) {
  for (int core = 0; core < portNUM_PROCESSORS; core++)
    if (!hasIdled[core]) return false;
  return true;
}

static bool isDue(int core) {
  TickType_t since = servedAt[core];
  return xTaskGetTickCount() - since >= WORK_TICKS;
}

void xsRtosRestIfDue(void) {
  int core = xPortGetCoreID();
  if (isDue(core)) {
    xSemaphoreTake(restEnded, 0);
    restingCore = core;
    if (++restlessTurns > MOST_RESTLESS_TURNS || xsRtosWakeOnSignal()) {
      int64_t start = esp_timer_get_time();
      xSemaphoreTake(restEnded, REST_TICKS);
      restedMicroseconds += (uint32_t)(esp_timer_get_time() - start);
    }
    restingCore = NO_CORE;
    if (restedMicroseconds < ENOUGH_REST_US && isDue(core)) return;
    servedAt[core] = xTaskGetTickCount();
  }
  restedMicroseconds = restlessTurns = 0;
}
