/* A fake ESP8266, and the scenarios that only this chip has. */
#include "esp8266.h"

#include <setjmp.h>
#include <signal.h>

#include "xs_rtos_core.h"

#define DIGITAL_PIN 12
#define OUR_PIN 13
#define SOURCE 8

uint32_t GPI, pinControl[16];
static uint32_t status, toClear, level, enabled, clockOffset;
static int_handler_t vectors[16];
static uint64_t cycles, megahertz = 80, compareAt = UINT64_MAX, nmiLength;
static void (*task)(os_event_t *);
static os_timer_t *osTimers[3];
static bool taskPosted, inIsr;
static unsigned refusedTaskPosts;
static jmp_buf aborted;

static void elapse(uint64_t microseconds) {
  chipTime += microseconds;
  cycles += microseconds * megahertz;
}

void os_delay_us(unsigned microseconds) { elapse(microseconds); }

uint32_t xt_rsil(uint32_t next) {
  CHECK(next <= 1);
  uint32_t saved = level;
  level = next;
  return saved;
}

void xt_wsr_ps(uint32_t saved) { level = saved; }
bool chipIsMasked(void) { return level; }
uint32_t system_get_time(void) { return (uint32_t)chipTime + clockOffset; }
uint32_t xthal_get_ccount(void) { return (uint32_t)cycles; }
uint32_t xthal_get_intenable(void) { return enabled; }
void ets_isr_unmask(int mask) { enabled |= mask; }
void rom0x40000f98(int mask) { enabled &= ~mask; }
void rom0x40000f88(int number, int_handler_t handler, void *argument) { vectors[number] = handler; }
void pinMode(uint8_t pin, uint8_t mode) { runFromFlash(); }
void os_timer_disarm(os_timer_t *timer) { timer->at = UINT64_MAX; }

void os_timer_setfn(os_timer_t *timer, void (*callback)(void *), void *argument) {
  *timer = (os_timer_t){ .at = UINT64_MAX, .callback = callback };
  int index = 0;
  while (osTimers[index] && osTimers[index] != timer) CHECK(++index < 3);
  osTimers[index] = timer;
}

void os_timer_arm(os_timer_t *timer, int milliseconds, int repeat) {
  timer->at = chipTime + milliseconds * MS;
  timer->period = repeat ? milliseconds * MS : 0;
}

static os_timer_t *nextOsTimer(void) {
  static os_timer_t never = { .at = UINT64_MAX };
  os_timer_t *next = &never;
  for (int index = 0; index < 3; index++)
    if (osTimers[index] && osTimers[index]->at < next->at) next = osTimers[index];
  return next;
}

/* The comparator matches on equality, so a count already passed comes round only after a wrap. */
void timer0_write(uint32_t count) {
  elapse(nmiLength);
  nmiLength = 0;
  compareAt = cycles + 1 + (uint32_t)(count - cycles - 1);
}

bool system_os_task(void (*body)(os_event_t *), uint8_t priority, os_event_t *queue, uint8_t length) {
  task = body;
  return true;
}

bool system_os_post(uint8_t priority, uint32_t signal, uint32_t parameter) {
  level = 0;
  if (refusedTaskPosts && refusedTaskPosts--) return false;
  return !taskPosted && (taskPosted = true);
}

int modMessagePostToMachine(xsMachine *the, uint8_t *message, uint16_t length, modMessageDeliver callback,
  void *refcon) {
  CHECK(the && !inIsr);
  return enqueue(callback);
}

uint32_t readStatus(void) {
  status &= ~toClear;
  toClear = 0;
  return status;
}

uint32_t *clearRegister(void) {
  readStatus();
  return &toClear;
}

void chipRunIsr(void (*isr)(void)) {
  inIsr = true;
  level = 15;
  isr();
  CHECK(level == 15);
  level = 0;
  inIsr = false;
}

static void runVector(int number) {
  CHECK(!level);
  inIsr = true;
  vectors[number](NULL);
  inIsr = false;
}

static void latch(int pin, bool high) {
  bool changed = (GPI >> pin & 1) != high;
  GPI = (GPI & ~(1u << pin)) | (uint32_t)high << pin;
  if (changed && (pinControl[pin] >> GPCI & (high ? 1 : 2))) status = readStatus() | 1u << pin;
}

static void servicePins(void) {
  for (int round = 0; readStatus() && (enabled >> ETS_GPIO_INUM & 1); round++) {
    CHECK(round < 3);
    runVector(ETS_GPIO_INUM);
  }
}

void chipSetPin(int pin, bool high) {
  latch(pin, high);
  servicePins();
}

void chipAdvance(uint64_t microseconds) {
  for (uint64_t end = chipTime + microseconds;;) {
    if (taskPosted && !flashIsBusy) {
      taskPosted = false;
      task(NULL);
    }
    uint64_t timerAt = UINT64_MAX;
    if (enabled >> ETS_CCOMPARE0_INUM & 1)
      timerAt = chipTime + (compareAt > cycles ? (compareAt - cycles + megahertz - 1) / megahertz : 0);
    os_timer_t *osTimer = nextOsTimer();
    uint64_t osTimerAt = osTimer->at > chipTime ? osTimer->at : chipTime;
    uint64_t next = timerAt < osTimerAt ? timerAt : osTimerAt;
    elapse((next < end ? next : end) - chipTime);
    if (next > end) return;
    if (next == timerAt) {
      timerInterrupts++;
      runVector(ETS_CCOMPARE0_INUM);
      CHECK(compareAt > cycles);
    } else {
      osTimer->at = osTimer->period ? chipTime + osTimer->period : UINT64_MAX;
      osTimer->callback(NULL);
    }
  }
}

/* Treats the vector and the status register as Moddable's Digital does. */
static unsigned digitalEdges;
static bool edgeInsideDigital;

static void digitalIsr(void *unused) {
  if (edgeInsideDigital) latch(OUR_PIN, 1);
  uint32_t seen = GPIE;
  GPIEC = seen;
  ets_isr_mask(1 << ETS_GPIO_INUM);
  digitalEdges += seen >> DIGITAL_PIN & 1;
  ETS_GPIO_INTR_ENABLE();
}

static void openDigital(void) {
  ets_isr_attach(ETS_GPIO_INUM, digitalIsr, NULL);
  ETS_GPIO_INTR_ENABLE();
  GPC(17 & 15) = 0;
  GPC(DIGITAL_PIN) = 3 << GPCI;
}

static void closeDigital(void) {
  GPC(DIGITAL_PIN) = 0;
  ets_isr_mask(1 << ETS_GPIO_INUM);
}

static void expectBothToHear(void) {
  chipSetPin(DIGITAL_PIN, 1);
  chipSetPin(OUR_PIN, 1);
  latch(DIGITAL_PIN, 0);
  chipSetPin(OUR_PIN, 0);
  CHECK(digitalEdges == 2);
  expectEvent(SOURCE, 1);
  expectEvent(SOURCE, 0);
  expectNoEvent();
}

static void digitalFirst(void) {
  start();
  openDigital();
  watchPin(SOURCE, OUR_PIN, XS_RTOS_EDGE_BOTH);
  expectBothToHear();
  xsRtosClose(SOURCE);
  chipSetPin(DIGITAL_PIN, 1);
  CHECK(digitalEdges == 3);
}

static void startWithDigitalSecond(void) {
  start();
  watchPin(SOURCE, OUR_PIN, XS_RTOS_EDGE_BOTH);
  openDigital();
}

static void digitalSecond(void) {
  startWithDigitalSecond();
  expectBothToHear();
  closeDigital();
  chipSetPin(OUR_PIN, 1);
  expectEvent(SOURCE, 1);
}

static void swallowedEdge(void) {
  startWithDigitalSecond();
  edgeInsideDigital = true;
  chipSetPin(DIGITAL_PIN, 1);
  expectEvent(SOURCE, 1);
  expectNoEvent();
}

static void foreignMasks(void) {
  startWithDigitalSecond();
  ets_isr_mask(1 << ETS_GPIO_INUM);
  chipSetPin(DIGITAL_PIN, 1);
  CHECK(!digitalEdges);
  ETS_GPIO_INTR_ENABLE();
  servicePins();
  closeDigital();
  /* The mask of Moddable's flash writes. */
  ets_isr_mask(0x23A);
  chipSetPin(OUR_PIN, 1);
  expectNoEvent();
  ets_isr_unmask(0x23A);
  servicePins();
  expectEvent(SOURCE, 1);
}

static void closedBesideAnotherDriver(void) {
  boot();
  startWithDigitalSecond();
  GPC(14) = 3 << GPCI;
  closeDigital();
  chipSetPin(OUR_PIN, 1);
  runEventLoop(SECOND);
  servicePins();
  expectEvent(SOURCE, 1);
}

static void pinOneBesideDigital(void) {
  start();
  watchPin(SOURCE, 1, XS_RTOS_EDGE_FALLING);
  duringTurn = openDigital;
  xsRtosWake();
  runEventLoop(MS);
  chipSetPin(1, 1);
  chipSetPin(1, 0);
  expectEvent(SOURCE, 0);
  expectNoEvent();
}

static void cpuClockChanges(void) {
  start();
  megahertz = 160;
  xsRtosSetAlarm(100 * MS);
  chipAdvance(60 * MS);
  megahertz = 80;
  chipAdvance(40 * MS - 10);
  CHECK(!pending);
  chipAdvance(20);
  CHECK(pending);
}

static void nmiWhileArming(void) {
  start();
  nmiLength = 200;
  xsRtosSetAlarm(50);
  chipAdvance(10);
  CHECK(pending);
}

static void clockStepsBack(void) {
  start();
  chipAdvance(MS);
  CHECK(xsRtosNow() == MS);
  clockOffset = -30;
  CHECK(xsRtosNow() == MS);
  chipAdvance(MS);
  CHECK(xsRtosNow() == 2 * MS - 30);
}

static void refusedTaskPost(void) {
  start();
  refusedTaskPosts = 3;
  xsRtosWake();
  chipAdvance(5 * MS);
  CHECK(queuedMessages == 1);
}

static void refusals(void) {
  ETS_CCOMPARE0_ENABLE();
  CHECK(mentions(tryStart(), "timer0"));
  ETS_CCOMPARE0_DISABLE();
  start();
  CHECK(!xsRtosOpen(SOURCE, 1));
  const int unusable[] = { 6, 11, 16, 17, 255 };
  for (int index = 0; index < 5; index++)
    CHECK(mentions(xsRtosAttachPin(SOURCE, unusable[index], XS_RTOS_EDGE_BOTH, XS_RTOS_PULL_UP), "only pins"));
  CHECK(mentions(xsRtosAttachPin(SOURCE, OUR_PIN, XS_RTOS_EDGE_BOTH, XS_RTOS_PULL_DOWN), "pull-down"));
  openDigital();
  CHECK(mentions(xsRtosAttachPin(SOURCE, DIGITAL_PIN, XS_RTOS_EDGE_BOTH, XS_RTOS_PULL_UP), "in use"));
  CHECK(!claimedPins);
}

static void onAbort(int number) { longjmp(aborted, 1); }

static void timerTakenLater(void) {
  start();
  signal(SIGABRT, onAbort);
  if (!setjmp(aborted)) ETS_CCOMPARE0_INTR_ATTACH(digitalIsr, NULL);
  CHECK(mentions(console, "timer0") && vectors[ETS_CCOMPARE0_INUM] != digitalIsr);
}

void *const chipMachine = &(int){ 0 };
uint32_t uartConfig, uartStatus;

void chipFillUart(void) {
  uartConfig = 1u << UCTOE | 120 << UCFFT;
  uartStatus = 120;
}

static void uartIsWatchedByItsRoom(void) {
  CHECK(xsRtosBoardHostCanWait() == UINT32_MAX);
  chipFillUart();
  uartStatus = 20;
  CHECK(xsRtosBoardHostCanWait() == 8675);
}

const Scenario chipScenarios[] = {
  { "an open Serial is looked at again when its FIFO could be full", uartIsWatchedByItsRoom },
  { "shares the GPIO vector with a Digital opened earlier", digitalFirst },
  { "shares the GPIO vector with a Digital opened later, and outlives it", digitalSecond },
  { "recovers an edge whose status Digital cleared", swallowedEdge },
  { "obeys the masks of other code and of flash writes", foreignMasks },
  { "unmasks the vector that a closed Digital left masked beside another driver", closedBesideAnotherDriver },
  { "pin 1 keeps its edge when a task opens a Digital", pinOneBesideDigital },
  { "an alarm is on time when the CPU clock changes", cpuClockChanges },
  { "Timer.delay lasts as long as was asked, whatever wakes the event loop", delayLastsThroughWakeUps },
  { "an NMI while the timer is set does not delay it by a wrap", nmiWhileArming },
  { "a step back of the SDK's clock is not a wrap", clockStepsBack },
  { "a wake-up that the SDK refuses is tried again", refusedTaskPost },
  { "refuses a taken timer0, and pins and pulls that the chip lacks", refusals },
  { "stops with a message if other code takes timer0 from the kernel", timerTakenLater },
  { 0 },
};
