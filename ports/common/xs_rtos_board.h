/*
 * The line between the common bridge and a board. A board supplies a clock, one one-shot timer,
 * masking, pin edges and a wake-up. The ring, periodic sources and XS bindings are common.
 */
#ifndef XS_RTOS_BOARD_H
#define XS_RTOS_BOARD_H

#include <stdbool.h>
#include <stdint.h>

/* Each board has this header. It defines XS_RTOS_ISR_CODE, the attribute of code that ISRs run. */
#include "xs_rtos_config.h"

#define XS_RTOS_NEVER UINT64_MAX

enum { XS_RTOS_EDGE_RISING = 1, XS_RTOS_EDGE_FALLING = 2, XS_RTOS_EDGE_BOTH = 3 };
enum { XS_RTOS_PULL_NONE, XS_RTOS_PULL_UP, XS_RTOS_PULL_DOWN };
enum { XS_RTOS_PRINT_LOG, XS_RTOS_PRINT_WARNING, XS_RTOS_PRINT_FAULT };

/* Supplied by the board. A `const char *` result is NULL, or the reason for a failure and its remedy. */

/* `machine` is the xsMachine to wake. */
const char *xsRtosBoardStart(void *machine);
void xsRtosBoardStop(void);

/* Holds off every caller of the bridge, on every core. Nests, and works in an ISR. */
uint32_t xsRtosBoardMask(void);
void xsRtosBoardUnmask(uint32_t saved);

/* Never wraps. Called masked. */
uint64_t xsRtosBoardMicroseconds(void);

/*
 * Has the timer's ISR call xsRtosTimerFired at `time`, or soon if that is past, in place of the
 * last request. Firing early is harmless, which is how a short counter serves a long wait.
 * XS_RTOS_NEVER cancels the request. Called masked.
 */
void xsRtosBoardSetTimer(uint64_t time);

/*
 * Has the machine's event loop call xsRtosWoken once. False if the message could not be posted:
 * the bridge then tries again from its timer. Called unmasked and last, from an ISR or not.
 */
bool xsRtosBoardWake(void);

/*
 * Microseconds until the event loop has work that is known now: 0 while it holds a message, and otherwise until its
 * first timer, or XS_RTOS_NEVER. Too few is harmless. Called unmasked, from the machine's own task.
 */
uint64_t xsRtosBoardHostQuietFor(void);

/*
 * Microseconds for which the kernel's turn can go on before a device might lose data for want of the event loop. The
 * bridge asks again then, and ends the turn at 0. UINT32_MAX if there is no such device. Called masked, from the
 * timer's ISR or not.
 */
uint32_t xsRtosBoardHostCanWait(void);
/* The answer of a board that cannot tell beforehand. An ESP32's UART has room for 2.7 ms more at 115,200 baud. */
#define XS_RTOS_HOST_POLL_US 1000

/* The pin's ISR calls xsRtosPost(source, level). */
const char *xsRtosBoardAttachPin(uint8_t source, int pin, int edge, int pull);
void xsRtosBoardDetachPin(uint8_t source);

/*
 * Writes `text` and a line break to the console, in release builds too. `text` may lie in flash. Never
 * called from an ISR.
 */
void xsRtosBoardPrint(int kind, const char *text);

/* Supplied by the bridge. */

/* False if the event was dropped, and counted. Called unmasked, from an ISR or not. */
bool xsRtosPost(uint8_t source, int32_t value);
/* Called unmasked, from the timer's ISR. */
void xsRtosTimerFired(void);
/* Runs one turn of the kernel. Called from the machine's event loop, outside xsBeginHost. */
void xsRtosWoken(void);
/*
 * For fxAbort, which must return if this is true: the status is that of an unhandled rejection, and the firmware's fault
 * hook will have it. That is in the next turn, since XS is in the middle of its list of them, or else `atOnce`.
 */
bool xsRtosTakesRejection(void *machine, int status, bool atOnce);

#endif
