#ifndef XS_RTOS_ESP32_H
#define XS_RTOS_ESP32_H

#include "xs_rtos_board.h"

/* xs_rtos_esp32_rest.c. False if the idle hooks could not be installed. */
bool xsRtosPrepareRests(void);
/* Called from the machine's task after each turn. */
void xsRtosRestIfDue(void);
/* Called from another task. */
void xsRtosEndRest(void);

/* xs_rtos_esp32_messages.c. Called from the main machine's task. */
void xsRtosNoteMainTask(void);

/* xs_rtos_esp32_console.c. */
void xsRtosOpenConsole(void);

#endif
