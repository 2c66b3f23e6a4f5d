/* The fake ESP8266's Moddable timer and restarts, and the scenarios that need them. */
#include "esp8266.h"

#include <string.h>

#include "xs_rtos_host.h"

static struct rst_info lastRestart;
static void (*hostTimer)(modTimer, void *, int);
static uint64_t hostTimerAt, hostTimerPeriod;

struct rst_info *system_get_rst_info(void) { return &lastRestart; }
void esp_yield(void) {}

void chipBootAfter(int reason) {
  lastRestart.reason = reason;
  boot();
}

modTimer modTimerAdd(int first, int repeat, void (*callback)(modTimer, void *, int), void *refcon, int size) {
  hostTimer = callback;
  hostTimerAt = chipTime + first * MS;
  hostTimerPeriod = repeat * MS;
  return &hostTimer;
}

void runHostTimers(void) {
  if (!hostTimer || chipTime < hostTimerAt) return;
  hostTimerAt = chipTime + hostTimerPeriod;
  hostTimer(&hostTimer, NULL, 0);
}

static void logWithoutYielding(void) {
  for (; chipTime < 20 * SECOND; chipTime += MS) xsRtosChipPrint("still here");
}

static void loopThatLogs(void) {
  boot();
  CHECK(restartsDuring(logWithoutYielding) && mentions(console, "restarting: watchdog") && chipTime <= 7 * SECOND);
}

static void formatFlash(void) {
  chipTime += 30 * SECOND;
  xsRtosChipPrint("formatted");
  runEventLoop(10 * SECOND);
}

static void longFlashOperation(void) {
  boot();
  CHECK(!restartsDuring(formatFlash));
}

static void restartCauses(void) {
  const char *causes[] = { "", "watchdog", "crash", "watchdog", "software", "", "outside" };
  for (lastRestart.reason = 0; lastRestart.reason <= REASON_EXT_SYS_RST; lastRestart.reason++) {
    memset(console, 0, sizeof console);
    boot();
    const char *cause = causes[lastRestart.reason];
    CHECK(*cause ? mentions(console, cause) : !*console);
  }
}

const Scenario hostScenarios[] = {
  { "the watchdog catches a loop that logs, which feeds the chip's own", loopThatLogs },
  { "a long flash operation survives the watchdog", longFlashOperation },
  { "a boot says what restarted the chip", restartCauses },
  { 0 },
};
