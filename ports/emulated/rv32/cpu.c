/* The ESP32-C3's instruction set on QEMU's `virt` machine, whose timer runs at 10 MHz. */
#include "cpu.h"

#define TIME ((volatile uint32_t *)0x0200BFF8)
#define TIME_COMPARE ((volatile uint32_t *)0x02004000)
#define POWER (*(volatile uint32_t *)0x00100000)

enum { POWER_OFF = 0x5555, INTERRUPTS_ENABLED = 1 << 3, TIMER_ENABLED = 1 << 7 };
enum { SEMIHOST_OPEN = 1, SEMIHOST_WRITE = 5, SEMIHOST_READ = 6, OPEN_FOR_READING = 0, OPEN_FOR_WRITING = 4 };

/* cpuSetTimer takes fewer ticks than TICKS_TO_SET. */
enum { NANOSECONDS_PER_TICK = 100, TICKS_TO_SET = 10 };

/* A few whole ticks before what mcycle reads straight after the timer has ended a sleep. */
static uint32_t beforeWake;

int semihost(int request, const uintptr_t *arguments);

const uint32_t cpuTicksPerMicrosecond = 10;
const uint32_t cpuNanosecondsPerStep = 1;

uint32_t xsRtosBoardMask(void) {
  uint32_t saved;
  __asm__ volatile("csrrci %0, mstatus, %1" : "=r"(saved) : "i"(INTERRUPTS_ENABLED) : "memory");
  return saved & INTERRUPTS_ENABLED;
}

void xsRtosBoardUnmask(uint32_t saved) {
  __asm__ volatile("csrs mstatus, %0" : : "r"(saved) : "memory");
}

uint32_t cpuTicks(void) {
  return TIME[0];
}

void cpuSetTicks(uint32_t ticks) {
  TIME[0] = ticks;
}

uint32_t cpuWholeMicroseconds(uint32_t ticks) {
  return ticks / cpuTicksPerMicrosecond;
}

void cpuSetTimer(uint32_t ticks) {
  uint32_t high, low;
  do {
    high = TIME[1];
    low = TIME[0];
  } while (high != TIME[1]);
  uint64_t time = ((uint64_t)high << 32 | low) + ticks;
  /* Interrupts are masked, so a match between the two writes does no harm. */
  TIME_COMPARE[0] = (uint32_t)time;
  uint32_t setAt, upper = time >> 32;
  __asm__ volatile("sw %1, 4(%2); csrr %0, mcycle" : "=r"(setAt) : "r"(upper), "r"(TIME_COMPARE) : "memory");
  beforeWake = setAt + (ticks - TICKS_TO_SET) * NANOSECONDS_PER_TICK;
}

/* While QEMU counts instructions, mcycle is its clock in nanoseconds. */
uint64_t cpuSteps(void) {
  uint32_t high, low, again;
  do __asm__ volatile("csrr %0, mcycleh; csrr %1, mcycle; csrr %2, mcycleh" : "=r"(high), "=r"(low), "=r"(again));
  while (high != again);
  return (uint64_t)high << 32 | low;
}

void cpuEnableInterrupts(void) {
  __asm__ volatile("csrs mie, %0" : : "r"(TIMER_ENABLED));
  xsRtosBoardUnmask(INTERRUPTS_ENABLED);
}

/*
 * Another thread of QEMU's moves the clock to the timer. Now and then it is so quick that the instructions since the
 * last reading of the clock are added afterwards, and the CPU wakes that much late. A reading before the `wfi` leaves
 * just those two instructions, and a CPU that wakes on time makes up for them, so that every run is the same.
 */
void cpuSleep(void) {
  uint32_t wokeAt;
  __asm__ volatile("csrr %0, mcycle; wfi; csrr %0, mcycle" : "=r"(wokeAt) : : "memory");
  __asm__ volatile("bnez %0, 1f; nop; nop; 1:" : : "r"((wokeAt - beforeWake) % NANOSECONDS_PER_TICK));
  xsRtosBoardUnmask(INTERRUPTS_ENABLED);
  xsRtosBoardMask();
}

int cpuWrite(const void *bytes, size_t size) {
  static int console = -1;
  if (console < 0) console = semihost(SEMIHOST_OPEN, (uintptr_t[]){ (uintptr_t)":tt", OPEN_FOR_WRITING, 3 });
  int left = semihost(SEMIHOST_WRITE, (uintptr_t[]){ console, (uintptr_t)bytes, size });
  return left < 0 ? 0 : (int)size - left;
}

int cpuRead(void *bytes, size_t size) {
  static int console = -1;
  if (console < 0) console = semihost(SEMIHOST_OPEN, (uintptr_t[]){ (uintptr_t)":tt", OPEN_FOR_READING, 3 });
  int left = semihost(SEMIHOST_READ, (uintptr_t[]){ console, (uintptr_t)bytes, size });
  return left < 0 ? 0 : (int)size - left;
}

void cpuPowerOff(void) {
  for (;;) POWER = POWER_OFF;
}
