#include "xs_rtos_ring.h"

#include <string.h>

/* One more than an index into `cells`, so that 0 ends a list and zeroed memory is an empty ring. */
typedef uint16_t Link;

typedef struct {
  uint64_t time;
  int32_t value;
  Link next;
  uint8_t source;
  uint8_t priority;
} Cell;

static struct {
  /* The queue, in the order of taking: by priority, then by age. `last` means nothing while `first` is 0. */
  Link first, last;
  /* Free cells are those listed from `released`, and those past the first `used`. */
  Link released, used;
  bool dropsUnreported;
  /* 0 while the source is closed. */
  uint8_t priorities[XS_RTOS_SOURCE_COUNT];
  XsRtosCounts counts[XS_RTOS_SOURCE_COUNT];
  int32_t lastValues[XS_RTOS_SOURCE_COUNT];
  Cell cells[XS_RTOS_RING_SIZE];
} ring;

#define CELL(link) (&ring.cells[(link) - 1])

void xsRtosRingReset(void) {
  memset(&ring, 0, sizeof ring);
}

void xsRtosRingOpen(uint8_t source, uint8_t priority) {
  ring.priorities[source] = priority;
  ring.counts[source].raised = ring.counts[source].dropped = 0;
}

bool xsRtosRingIsOpen(uint8_t source) {
  return ring.priorities[source] != 0;
}

static void releaseCellAt(Link *place) {
  Link link = *place;
  *place = CELL(link)->next;
  CELL(link)->next = ring.released;
  ring.released = link;
}

void xsRtosRingClose(uint8_t source) {
  ring.priorities[source] = 0;
  for (Link *place = &ring.first; *place;) {
    if (CELL(*place)->source == source) {
      releaseCellAt(place);
      ring.counts[source].dropped++;
      ring.dropsUnreported = true;
    } else {
      ring.last = *place;
      place = &CELL(*place)->next;
    }
  }
}

XS_RTOS_ISR_CODE void xsRtosRingMiss(uint8_t source, uint64_t count) {
  ring.counts[source].raised += count;
  ring.counts[source].dropped += count;
  ring.dropsUnreported = true;
}

XS_RTOS_ISR_CODE bool xsRtosRingPut(uint8_t source, int32_t value, uint64_t time) {
  uint8_t priority = ring.priorities[source];
  Link link = ring.released;
  ring.lastValues[source] = value;
  if (!priority || (!link && ring.used == XS_RTOS_RING_SIZE)) {
    xsRtosRingMiss(source, 1);
    return false;
  }
  if (link) ring.released = CELL(link)->next;
  else link = ++ring.used;
  ring.counts[source].raised++;

  /* Only an event that overtakes another needs a search. */
  Link *place = ring.first && CELL(ring.last)->priority >= priority ? &CELL(ring.last)->next : &ring.first;
  while (*place && CELL(*place)->priority >= priority) place = &CELL(*place)->next;

  Cell *cell = CELL(link);
  cell->time = time;
  cell->value = value;
  cell->source = source;
  cell->priority = priority;
  cell->next = *place;
  if (!cell->next) ring.last = link;
  *place = link;
  return true;
}

int xsRtosRingTake(XsRtosEvent *event) {
  if (!ring.first) {
    if (!ring.dropsUnreported) return XS_RTOS_NO_EVENT;
    ring.dropsUnreported = false;
    return XS_RTOS_EVENTS_DROPPED;
  }
  const Cell *cell = CELL(ring.first);
  event->time = cell->time;
  event->value = cell->value;
  releaseCellAt(&ring.first);
  return cell->source;
}

bool xsRtosRingHasMore(void) {
  return ring.first || ring.dropsUnreported;
}

const XsRtosCounts *xsRtosRingCounts(uint8_t source) {
  return &ring.counts[source];
}

int32_t xsRtosRingLastValue(uint8_t source) {
  return ring.lastValues[source];
}
