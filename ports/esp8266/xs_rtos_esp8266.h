#ifndef XS_RTOS_ESP8266_H
#define XS_RTOS_ESP8266_H

#include "xs_rtos_board.h"

/* Called before timer0 changes hands. If the kernel has it, aborts with a message: no wait would ever end. */
void xsRtosGuardTimer(void);

/* Undoes what other pin drivers have done to our pins' interrupts. Called from the event loop. */
void xsRtosRestorePins(void);

#endif
