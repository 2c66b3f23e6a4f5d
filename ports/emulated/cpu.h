/* All that differs between the emulated boards. */
#ifndef CPU_H
#define CPU_H

#include <stddef.h>
#include <stdint.h>

#include "xs_rtos_board.h"

/* Each CPU supplies these, with xsRtosBoardMask and xsRtosBoardUnmask. It calls `main` masked. */

extern const uint32_t cpuTicksPerMicrosecond;
/* The hardware counter, which wraps. */
uint32_t cpuTicks(void);
void cpuSetTicks(uint32_t ticks);
/* `ticks / cpuTicksPerMicrosecond`, without a call to the library. */
uint32_t cpuWholeMicroseconds(uint32_t ticks);
/* Calls boardTimerInterrupt after that many ticks, in place of the last request. */
void cpuSetTimer(uint32_t ticks);

/* QEMU's clock in units of `cpuNanosecondsPerStep`, whatever cpuSetTicks does. Called masked, at least once a wrap. */
uint64_t cpuSteps(void);
extern const uint32_t cpuNanosecondsPerStep;

void cpuEnableInterrupts(void);
/* Called masked. Returns masked, after an interrupt. */
void cpuSleep(void);

/* Writes to QEMU's standard output, and returns how many bytes it took, or 0 or less if it is closed. */
int cpuWrite(const void *bytes, size_t size);
/* Waits for QEMU's standard input, and returns how many bytes it gave, or 0 or less if it is closed. */
int cpuRead(void *bytes, size_t size);
void cpuPowerOff(void) __attribute__((noreturn));

/* Each CPU calls these. */

void boardTimerInterrupt(void);
void boardTrap(uint32_t cause, uint32_t address) __attribute__((noreturn));

#endif
