/*
 * Sources of one priority share a lane, which is a list in the order of arrival. So a put takes constant time, and a
 * take looks at no more than one lane for each priority that is in use.
 *
 * A full ring still takes an event of a source that has none queued. A pin has two such cells, and past those its
 * event replaces its newest, so that its handler hears of the first edge and of the level that it came to rest at.
 */
#include "xs_rtos_ring.h"

#include <string.h>

#include "xs_rtos.h"

/* The kernel gives no pin to a channel, but a put checks for room all the same. */
#define CELL_COUNT (XS_RTOS_RING_SIZE + 2 * XS_RTOS_SOURCE_COUNT - XS_RTOS_USER_CHANNELS)

/* One more than an index into `cells`, so that 0 ends a list and zeroed memory is an empty ring. */
typedef uint16_t Link;

typedef struct {
  uint64_t time;
  int32_t value;
  Link next;
  uint8_t source;
} Cell;

typedef struct {
  /* `last` means nothing while `first` is 0. */
  Link first, last;
  uint8_t priority;
  /* How many open sources have it. */
  uint8_t users;
} Lane;

typedef struct {
  XsRtosCounts counts;
  int32_t lastValue;
  /* NULL while the source is closed. */
  Lane *lane;
  uint16_t queued;
  /* Means nothing while none is queued. */
  Link newest;
  bool isPin;
} Source;

static struct {
  /* Free cells are those listed from `released`, and those past the first `used`. */
  Link released, used;
  uint16_t queued;
  /* No lane from this one on has ever been used. */
  uint8_t laneCount;
  bool dropsUnreported, isSealed;
  Lane lanes[XS_RTOS_SOURCE_COUNT];
  Source sources[XS_RTOS_SOURCE_COUNT];
  Cell cells[CELL_COUNT];
} ring;

#define CELL(link) (&ring.cells[(link) - 1])

void xsRtosRingReset(void) {
  memset(&ring, 0, sizeof ring);
}

static Lane *laneFor(uint8_t priority) {
  Lane *spare = NULL;
  for (Lane *lane = ring.lanes; lane < ring.lanes + ring.laneCount; lane++) {
    if (!lane->users) spare = lane;
    else if (lane->priority == priority) return lane;
  }
  return spare ? spare : &ring.lanes[ring.laneCount++];
}

void xsRtosRingOpen(uint8_t number, uint8_t priority) {
  Lane *lane = laneFor(priority);
  lane->priority = priority;
  lane->users++;
  ring.sources[number] = (Source){ .lane = lane };
}

void xsRtosRingMarkAsPin(uint8_t number) {
  ring.sources[number].isPin = true;
}

bool xsRtosRingIsOpen(uint8_t number) {
  return ring.sources[number].lane != NULL;
}

void xsRtosRingSeal(bool isSealed) {
  ring.isSealed = isSealed;
}

static inline __attribute__((always_inline)) void releaseCellAt(Link *place) {
  Link link = *place;
  Cell *cell = CELL(link);
  *place = cell->next;
  cell->next = ring.released;
  ring.released = link;
  ring.queued--;
  ring.sources[cell->source].queued--;
}

void xsRtosRingClose(uint8_t number) {
  Source *source = &ring.sources[number];
  Lane *lane = source->lane;
  if (!lane) return;
  source->lane = NULL;
  lane->users--;
  if (!source->queued) return;
  source->counts.dropped += source->queued;
  ring.dropsUnreported = true;
  for (Link *place = &lane->first; *place;) {
    if (CELL(*place)->source == number) {
      releaseCellAt(place);
    } else {
      lane->last = *place;
      place = &CELL(*place)->next;
    }
  }
}

XS_RTOS_ISR_CODE void xsRtosRingMiss(uint8_t number, uint64_t count) {
  ring.sources[number].counts.raised += count;
  ring.sources[number].counts.dropped += count;
  ring.dropsUnreported = true;
}

XS_RTOS_ISR_CODE bool xsRtosRingPut(uint8_t number, int32_t value, uint64_t time) {
  Source *source = &ring.sources[number];
  Lane *lane = source->lane;
  source->lastValue = value;
  bool isAccepting = lane && !ring.isSealed;
  bool hasRoom = ring.queued < XS_RTOS_RING_SIZE || (source->queued <= source->isPin && ring.queued < CELL_COUNT);
  if (!isAccepting || !hasRoom) {
    if (isAccepting && source->isPin && source->queued) {
      CELL(source->newest)->time = time;
      CELL(source->newest)->value = value;
    }
    xsRtosRingMiss(number, 1);
    return false;
  }

  Link link = ring.released;
  if (link) ring.released = CELL(link)->next;
  else link = ++ring.used;
  Cell *cell = CELL(link);
  cell->time = time;
  cell->value = value;
  cell->source = number;
  cell->next = 0;
  if (lane->first) CELL(lane->last)->next = link;
  else lane->first = link;
  lane->last = source->newest = link;
  ring.queued++;
  source->queued++;
  source->counts.raised++;
  return true;
}

int xsRtosRingTake(XsRtosEvent *event) {
  if (!ring.queued) {
    if (!ring.dropsUnreported) return XS_RTOS_NO_EVENT;
    ring.dropsUnreported = false;
    return XS_RTOS_EVENTS_DROPPED;
  }
  Lane *best = ring.lanes;
  for (Lane *lane = best + 1; lane < ring.lanes + ring.laneCount; lane++)
    if (lane->first && (!best->first || lane->priority > best->priority)) best = lane;
  const Cell *cell = CELL(best->first);
  event->time = cell->time;
  event->value = cell->value;
  releaseCellAt(&best->first);
  return cell->source;
}

bool xsRtosRingHasMore(void) {
  return ring.queued || ring.dropsUnreported;
}

const XsRtosCounts *xsRtosRingCounts(uint8_t number) {
  return &ring.sources[number].counts;
}

int32_t xsRtosRingLastValue(uint8_t number) {
  return ring.sources[number].lastValue;
}
