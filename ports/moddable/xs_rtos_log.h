/* The buffer between the log and the console, so that no task waits for the wire. */
#ifndef XS_RTOS_LOG_H
#define XS_RTOS_LOG_H

#include <stddef.h>

#include "xs_rtos_board.h"

/* All are called unmasked, and not from an ISR. Only one task at a time may write. */

/* `text` may lie in flash. What finds no room is dropped, and the log says how much. */
void xsRtosWriteLog(const char *text, bool endsLine);
/* While this is set, a write waits for room instead. */
extern bool xsRtosLogWaits;
/* Gives the console what it can take at once. Returns whether more is left. */
bool xsRtosDrainLog(void);
/* Spins until the last byte has left the chip, or the console has stalled. */
void xsRtosFlushLog(void);

/* Supplied by the chip. */

/* Returns how many bytes the console took, without waiting. */
size_t xsRtosChipSend(const char *bytes, size_t count);
/* Has xsRtosDrainLog called soon, and again for as long as it returns true. */
void xsRtosChipDrainSoon(void);
/* Spins for XS_RTOS_CONSOLE_WAIT_US, and returns whether the console is still sending. */
bool xsRtosChipAwaitConsole(void);
#define XS_RTOS_CONSOLE_WAIT_US 100

#endif
