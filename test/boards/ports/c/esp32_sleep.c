/* The fake ESP32's light sleep, and the scenarios that need it. In one, only esp_timer goes on. */
#include "esp32.h"

#include "xs_rtos_core.h"
#include "xs_rtos_esp32_messages.h"
#include "xs_rtos_host.h"
#include "xs_rtos_network.h"
#include "xs_rtos_power.h"

#define PIN 4
#define OTHER_PIN 33
#define SOURCE 8
#define SOONEST(first, second) ((first) < (second) ? (first) : (second))

uint64_t sleptTime, outputPins;
TickType_t caughtTicks;
bool uartIsSending, i2cIsBusy;
uint64_t timerWake;
uint32_t wakeSources, wakeCauses;
int refusedSource;
static uint64_t wakePins, wakeLevels, keptPins, otherTimerAt = INT64_MAX;
static bool isKeptAwake, anotherTaskIsBusy, cpuPowersDown;
/* How many ticks pass before the idle hook runs, as on a second core whose tick comes just after ours. */
static unsigned hookLag, waits;
/* A pin that the outside changes, and changes back after `length`. */
static struct { int pin; uint64_t at, length; } change = { .at = UINT64_MAX };

bool xsRtosIsKeptAwake(void) { return isKeptAwake; }
int64_t esp_timer_get_next_alarm_for_wake_up(void) { return SOONEST(otherTimerAt, espTimerAt); }
uint32_t esp_sleep_get_wakeup_causes(void) { return wakeCauses; }
void gpio_sleep_sel_dis(int pin) { keptPins |= 1ull << pin; }
void gpio_wakeup_disable(int pin) { wakePins &= ~(1ull << pin); }
void esp_sleep_enable_gpio_wakeup(void) { wakeSources |= 1 << ESP_SLEEP_WAKEUP_GPIO; }
void esp_sleep_disable_wakeup_source(int source) { wakeSources &= ~(1 << source); }
void esp_sleep_pd_config(int domain, int option) {}

esp_err_t esp_sleep_cpu_retention_init(void) {
  cpuPowersDown = true;
  return ESP_OK;
}

void xTaskCatchUpTicks(TickType_t ticks) {
  CHECK(!chipIsMasked());
  caughtTicks += ticks;
}

esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds) {
  if (refusedSource == ESP_SLEEP_WAKEUP_TIMER) return ESP_ERR_INVALID_STATE;
  wakeSources |= 1 << ESP_SLEEP_WAKEUP_TIMER;
  timerWake = microseconds;
  return ESP_OK;
}

void gpio_wakeup_enable(int pin, gpio_int_type_t type) {
  CHECK(!GPIO.pin[pin].int_ena);
  GPIO.pin[pin].int_type = type;
  wakePins |= 1ull << pin;
  wakeLevels = (wakeLevels & ~(1ull << pin)) | (uint64_t)(type == GPIO_INTR_HIGH_LEVEL) << pin;
}

/* The chip takes 1 ms to wake, and sees no edge until it has. */
esp_err_t esp_light_sleep_start(void) {
  CHECK(chipIsMasked() && wakeSources & 1 << ESP_SLEEP_WAKEUP_TIMER && !uartIsSending && !i2cIsBusy);
  uint64_t end = chipTime + timerWake, bit = 1ull << change.pin;
  wakeCauses = 1 << ESP_SLEEP_WAKEUP_TIMER;
  if (change.at < end) {
    GPIO.levels ^= bit;
    if (wakeSources & 1 << ESP_SLEEP_WAKEUP_GPIO && wakePins & keptPins & bit & ~(GPIO.levels ^ wakeLevels)) {
      end = change.at + MS;
      wakeCauses = 1 << ESP_SLEEP_WAKEUP_GPIO;
    }
    if (change.length < MS) GPIO.levels ^= bit;
    change.at = UINT64_MAX;
  }
  sleptTime += end - chipTime;
  stopTimerFor(end - chipTime);
  chipTime = end;
  return ESP_OK;
}

static BaseType_t waitForMessage(TickType_t ticks) {
  for (TickType_t start = xTaskGetTickCount(); xTaskGetTickCount() - start < ticks; chipAdvance(10)) {
    runLatchedPinIsrs();
    chipAdvance(0);
    if (queuedMessages) return pdTRUE;
    if (!anotherTaskIsBusy && waits >= hookLag) runIdleHook();
  }
  waits++;
  return pdFALSE;
}

/* Moddable's event loop, with a timer of its own that is due after `ms`. A turn of the kernel ends it sooner. */
static void runLoop(TickType_t ms) {
  whileReceiving = waitForMessage;
  unsigned turnsBefore = turns;
  for (TickType_t end = xTaskGetTickCount() + ms; turns == turnsBefore && xTaskGetTickCount() < end; serviceMachine()) {
    waits = 0;
    xsRtosReceiveMessage(((xsMachine *)chipMachine)->msgQueue, NULL, end - xTaskGetTickCount());
  }
}

static void startSleepy(void) {
  boot();
  start();
  CHECK(xsRtosChipAllowLightSleep(true));
}

static void deadlines(void) {
  startSleepy();
  for (uint64_t wait = 5 * MS + 7; wait < 100 * SECOND; wait *= 3) {
    uint64_t due = chipTime + wait;
    xsRtosSetAlarm(due - xsRtosOrigin);
    runLoop(3600000);
    CHECK(chipTime >= due && chipTime <= due + 20);
  }
  CHECK(sleptTime > chipTime * 0.995 && !wakeSources);
}

static void hostTimers(void) {
  startSleepy();
  for (int second = 1; second <= 100; second++) {
    runLoop(1000);
    CHECK(chipTime + MS >= second * SECOND && chipTime <= second * SECOND + MS);
  }
  CHECK(sleptTime > 99 * SECOND);
  uint64_t before = sleptTime;
  otherTimerAt = chipTime + 50 * MS;
  runLoop(100);
  CHECK(sleptTime - before > 40 * MS && sleptTime - before < 50 * MS);
}

/* The level of the event that it causes, or -1. */
static int eventAfterChange(int pin, uint64_t length) {
  uint64_t at = change.at = chipTime + 500 * MS;
  change.pin = pin;
  change.length = length;
  runLoop(1000);
  XsRtosEvent event;
  if (xsRtosTake(&event) < 0) return -1;
  CHECK(chipTime < at + 2 * MS);
  expectNoEvent();
  /* The turn that left the event in the ring has asked for another. */
  runLoop(1);
  return event.value;
}

static void edges(void) {
  startSleepy();
  watchPin(SOURCE, PIN, XS_RTOS_EDGE_FALLING);
  CHECK(eventAfterChange(PIN, HOUR) == -1 && eventAfterChange(PIN, HOUR) == 0);
  CHECK(eventAfterChange(PIN, 100) == 0);
  watchPin(SOURCE + 1, OTHER_PIN, XS_RTOS_EDGE_BOTH);
  CHECK(eventAfterChange(OTHER_PIN, HOUR) == 1 && eventAfterChange(OTHER_PIN, HOUR) == 0);
  CHECK(eventAfterChange(12, HOUR) == -1 && !wakePins);
  chipSetPin(OTHER_PIN, 1);
  expectEvent(SOURCE + 1, 1);
}

static void pinsInUse(void) {
  startSleepy();
  claimedPins = 1 << 21;
  outputPins = 1ull << 32;
  runLoop(100);
  CHECK(keptPins == (claimedPins | outputPins | 1 << U0TXD_GPIO_NUM));
}

bool sleepsLightly(void) {
  uint64_t before = sleptTime;
  runLoop(100);
  return sleptTime > before;
}

static void lateCore(void) {
  startSleepy();
  hookLag = 1;
  CHECK(sleepsLightly());
}

static void cpuPower(void) {
  CHECK(xsRtosChipAllowLightSleep(false) && !cpuPowersDown && xsRtosChipAllowLightSleep(true) && cpuPowersDown);
}

static void sleepForAMinute(void) { runLoop(60000); }

static void logAndWatchdog(void) {
  startSleepy();
  for (int line = 0; line < 50; line++) xsRtosChipPrint("last words");
  runLoop(50);
  CHECK(!sleptTime && !restartsDuring(sleepForAMinute) && sleptTime > 59 * SECOND && !chipUnsentBytes());
}

static void holds(void) {
  boot();
  start();
  CHECK(!sleepsLightly() && xsRtosChipAllowLightSleep(true) && sleepsLightly());
  bool *reasons[] = { &isKeptAwake, &uartIsSending, &i2cIsBusy, &anotherTaskIsBusy };
  for (int index = 0; index < 4; index++) {
    *reasons[index] = true;
    CHECK(!sleepsLightly());
    *reasons[index] = false;
    CHECK(sleepsLightly());
  }
  startWiFi();
  CHECK(!sleepsLightly());
  xsRtosChipRadioOff();
  CHECK(sleepsLightly());
  CHECK(xsRtosChipAllowLightSleep(false) && !sleepsLightly());
}

const Scenario sleepScenarios[] = {
  { "light sleep keeps the kernel's deadlines", deadlines },
  { "light sleep keeps Moddable's timers, and ESP-IDF's", hostTimers },
  { "an edge ends a light sleep, and gives the event that it would have given", edges },
  { "pins that are in use stay connected in a light sleep", pinsInUse },
  { "light sleep begins though the other core's idle hook is a tick late", lateCore },
  { "light sleep turns the CPU off", cpuPower },
  { "light sleep waits for the log, and does not trip the watchdog", logAndWatchdog },
  { "a hold, a transfer, another task and Wi-Fi each hold off light sleep", holds },
  { 0 },
};
