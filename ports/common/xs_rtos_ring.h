/* The fixed store of interrupt events, and each source's counts. Every function is called masked. */
#ifndef XS_RTOS_RING_H
#define XS_RTOS_RING_H

#include "xs_rtos_board.h"

#ifndef XS_RTOS_RING_SIZE
#define XS_RTOS_RING_SIZE 32
#endif
#if XS_RTOS_RING_SIZE < 1 || XS_RTOS_RING_SIZE > 4096
#error "XS_RTOS_RING_SIZE must be 1 to 4096"
#endif

/* This mirrors src/core/port.ts. */
#define XS_RTOS_SOURCE_COUNT 24

#define XS_RTOS_NO_EVENT (-1)
#define XS_RTOS_EVENTS_DROPPED (-2)

typedef struct {
  uint64_t time;
  int32_t value;
} XsRtosEvent;

typedef struct {
  uint64_t raised;
  uint64_t dropped;
} XsRtosCounts;

void xsRtosRingReset(void);
void xsRtosRingOpen(uint8_t source, uint8_t priority);
/* Until the source is closed, a full ring drops its newest queued event in place of the one that is put. */
void xsRtosRingMarkAsPin(uint8_t source);
bool xsRtosRingIsOpen(uint8_t source);
/* A sealed ring drops every event that is put. */
void xsRtosRingSeal(bool isSealed);
/* Counts the source's queued events as dropped. */
void xsRtosRingClose(uint8_t source);
/* False if an event was dropped. */
bool xsRtosRingPut(uint8_t source, int32_t value, uint64_t time);
/* Counts events that were never queued as raised and dropped. */
void xsRtosRingMiss(uint8_t source, uint64_t count);
/* The source of the event written to `event`, XS_RTOS_EVENTS_DROPPED or XS_RTOS_NO_EVENT. */
int xsRtosRingTake(XsRtosEvent *event);
/* Whether the next take would return anything but XS_RTOS_NO_EVENT. */
bool xsRtosRingHasMore(void);
const XsRtosCounts *xsRtosRingCounts(uint8_t source);
/* The value of the last put, dropped or not. It is one word, so this alone needs no mask. */
int32_t xsRtosRingLastValue(uint8_t source);

#endif
