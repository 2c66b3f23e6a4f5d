/* The ESP8266's core on QEMU's `sim` machine, whose CCOUNT runs at 40 MHz. */
#include "cpu.h"

enum { TIMER_INTERRUPT = 6, SIMCALL_EXIT = 1, SIMCALL_READ = 3, SIMCALL_WRITE = 4 };
enum { STANDARD_INPUT, STANDARD_OUTPUT };

/* CCOMPARE0 matches only on equality, so it must not be set to a count that passes while it is being written. */
#define SHORTEST_WAIT 8

const uint32_t cpuTicksPerMicrosecond = 40;
const uint32_t cpuNanosecondsPerStep = 25;

static uint64_t steps;
static uint32_t ticksAtSteps;

uint32_t xsRtosBoardMask(void) {
  uint32_t saved;
  __asm__ volatile("rsil %0, 15" : "=a"(saved) : : "memory");
  return saved;
}

void xsRtosBoardUnmask(uint32_t saved) {
  __asm__ volatile("wsr %0, ps; rsync" : : "a"(saved) : "memory");
}

uint32_t cpuTicks(void) {
  uint32_t ticks;
  __asm__ volatile("rsr %0, ccount" : "=a"(ticks));
  return ticks;
}

void cpuSetTicks(uint32_t ticks) {
  cpuSteps();
  __asm__ volatile("wsr %0, ccount; esync" : : "a"(ticks));
  ticksAtSteps = ticks;
}

uint32_t cpuWholeMicroseconds(uint32_t ticks) {
  /* A fifth of the eighths: an estimate from below, then an exact quotient of what is left. */
  uint32_t eighths = ticks >> 3;
  uint32_t estimate = (eighths >> 13) * 52428 >> 5;
  return estimate + ((eighths - estimate * 5) * 52429 >> 18);
}

void cpuSetTimer(uint32_t ticks) {
  if (ticks < SHORTEST_WAIT) ticks = SHORTEST_WAIT;
  uint32_t compare;
  /* The write also clears the interrupt. */
  __asm__ volatile("rsr %0, ccount; add %0, %0, %1; wsr %0, ccompare0; esync" : "=&a"(compare) : "a"(ticks));
}

uint64_t cpuSteps(void) {
  uint32_t ticks = cpuTicks();
  steps += ticks - ticksAtSteps;
  ticksAtSteps = ticks;
  return steps;
}

void cpuEnableInterrupts(void) {
  uint32_t enabled = 1 << TIMER_INTERRUPT;
  __asm__ volatile("wsr %0, intenable; rsil %0, 0" : "+a"(enabled) : : "memory");
}

void cpuSleep(void) {
  __asm__ volatile("waiti 0" : : : "memory");
  xsRtosBoardMask();
}

static int simcall(int request, int first, const void *second, size_t third) {
  register int a2 __asm__("a2") = request;
  register int a3 __asm__("a3") = first;
  register const void *a4 __asm__("a4") = second;
  register size_t a5 __asm__("a5") = third;
  __asm__ volatile("simcall" : "+a"(a2), "+a"(a3) : "a"(a4), "a"(a5) : "memory");
  return a2;
}

int cpuWrite(const void *bytes, size_t size) {
  return simcall(SIMCALL_WRITE, STANDARD_OUTPUT, bytes, size);
}

int cpuRead(void *bytes, size_t size) {
  return simcall(SIMCALL_READ, STANDARD_INPUT, bytes, size);
}

void cpuPowerOff(void) {
  for (;;) simcall(SIMCALL_EXIT, 0, NULL, 0);
}
