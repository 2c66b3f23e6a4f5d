/* Moddable's timers, for a board's xsRtosBoardHostQuietFor. */
#ifndef XS_RTOS_HOST_TIMERS_H
#define XS_RTOS_HOST_TIMERS_H

#include "xsHost.h"

/* modTimersNext counts whole ticks of 1 ms, an hour's at most, and the current one may be all but over. */
static inline uint64_t xsRtosMicrosecondsToHostTimer(void) {
  int ticks = modTimersNext();
  return ticks > 1 ? (uint64_t)(ticks - 1) * 1000 : 0;
}

#endif
