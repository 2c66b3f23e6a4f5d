/* The bridge's core on a board whose clock and timer the test moves by hand. */
#include "check.h"
#include "xs_rtos.h"
#include "xs_rtos_core.h"

/* Just short of 2^32, so that every test crosses it. */
static uint64_t microseconds = 4294967000, timerAt = XS_RTOS_NEVER;
static uint32_t maskDepth;
static int messages, failingWakes;
static int32_t pending, due;

const char *xsRtosBoardStart(void *machine) { return machine; }
void xsRtosBoardStop(void) {}
uint32_t xsRtosBoardMask(void) { return maskDepth++; }
void xsRtosBoardUnmask(uint32_t saved) { maskDepth = saved; }
uint64_t xsRtosBoardHostQuietFor(void) { return XS_RTOS_NEVER; }
uint32_t xsRtosBoardHostCanWait(void) { return UINT32_MAX; }
void xsRtosBoardDetachPin(uint8_t source) {}
const char *xsRtosBoardAttachPin(uint8_t source, int pin, int edge, int pull) { return pin > 9 ? "no such pin" : NULL; }

uint64_t xsRtosBoardMicroseconds(void) {
  CHECK(maskDepth, "the clock was read unmasked");
  return microseconds;
}

void xsRtosBoardSetTimer(uint64_t time) {
  CHECK(maskDepth, "the timer was set unmasked");
  timerAt = time;
}

bool xsRtosBoardWake(void) {
  CHECK(!maskDepth, "a wake-up was posted masked");
  if (failingWakes && failingWakes--) return false;
  CHECK(!messages++, "two messages are outstanding");
  return true;
}

static void fireAt(uint64_t time) {
  microseconds = time;
  timerAt = XS_RTOS_NEVER;
  xsRtosTimerFired();
}

static void beginTurn(void) {
  CHECK(messages-- == 1, "no message came");
  xsRtosBeginTurn();
  pending = due = 0;
}

static void start(void) {
  CHECK(!xsRtosStart(NULL, &pending, &due), "it did not start");
}

static void ringMatchesModel(void) {
  enum { SOURCES = 5 };
  struct { int source, value; } queued[XS_RTOS_RING_SIZE + 2 * SOURCES];
  int count = 0, priorities[SOURCES] = { 0 }, unreported = 0;
  bool isPin[SOURCES] = { false }, isSealed = false;
  XsRtosCounts counts[SOURCES] = { { 0, 0 } };
  start();
  for (int step = 0; step < 300000; step++) {
    int source = randomBelow(SOURCES), action = randomBelow(100);
    if (action < 4 && !priorities[source]) {
      xsRtosOpen(source, priorities[source] = 1 + randomBelow(3));
      counts[source] = (XsRtosCounts){ 0, 0 };
      if ((isPin[source] = randomBelow(2))) xsRtosAttachPin(source, source, XS_RTOS_EDGE_BOTH, XS_RTOS_PULL_NONE);
    } else if (action == 5) {
      xsRtosSeal(isSealed = !randomBelow(8));
    } else if (action == 4 && !randomBelow(4)) {
      xsRtosClose(source);
      int kept = priorities[source] = 0;
      for (int index = 0; index < count; index++)
        if (queued[index].source != source) queued[kept++] = queued[index];
      counts[source].dropped += count - kept;
      unreported |= kept < count;
      count = kept;
    } else if (action < (step / 500 % 2 ? 85 : 35)) {
      /* One source floods, so that the others meet a full ring. */
      if (step / 1000 % 2 && randomBelow(20)) source = 0;
      int own = 0, newest = 0;
      for (int index = 0; index < count; index++)
        if (queued[index].source == source) own++, newest = index;
      bool isAccepting = priorities[source] && !isSealed;
      bool fits = isAccepting && (count < XS_RTOS_RING_SIZE || own < (isPin[source] ? 2 : 1));
      if (!fits && isAccepting && isPin[source]) queued[newest].value = step;
      CHECK(xsRtosPostToChannel(source, step) == fits, "step %d", step);
      counts[source].raised++;
      counts[source].dropped += !fits;
      unreported |= !fits;
      if (fits) queued[count].source = source, queued[count++].value = step;
    } else {
      int best = 0;
      for (int index = 1; index < count; index++)
        if (priorities[queued[index].source] > priorities[queued[best].source]) best = index;
      XsRtosEvent event;
      due = 0;
      int taken = xsRtosTake(&event);
      if (count) {
        CHECK(taken == queued[best].source && event.value == queued[best].value, "step %d", step);
        memmove(queued + best, queued + best + 1, (--count - best) * sizeof *queued);
      } else {
        CHECK(taken == (unreported ? XS_RTOS_EVENTS_DROPPED : XS_RTOS_NO_EVENT), "step %d", step);
        unreported = 0;
      }
      CHECK(due == (count || unreported), "step %d", step);
    }
    XsRtosCounts actual = xsRtosCounts(source);
    CHECK(actual.raised == counts[source].raised && actual.dropped == counts[source].dropped, "step %d", step);
  }
}

static void everySourceHasRoomInAFullRing(void) {
  start();
  for (int source = 0; source < XS_RTOS_SOURCE_COUNT; source++) {
    bool isPin = source >= XS_RTOS_USER_CHANNELS;
    xsRtosOpen(source, 1 + source);
    if (isPin) xsRtosAttachPin(source, 0, XS_RTOS_EDGE_BOTH, XS_RTOS_PULL_NONE);
    for (int value = 0; value < 100; value++) xsRtosPost(source, value);
  }
  XsRtosEvent event;
  for (int source = XS_RTOS_SOURCE_COUNT; source--;) {
    CHECK(xsRtosTake(&event) == source && event.value == 0, "the first event of %d", source);
    if (source >= XS_RTOS_USER_CHANNELS) CHECK(xsRtosTake(&event) == source && event.value == 99, "the last of %d", source);
  }
}

static void oneMessageAndNoneDuringTurn(void) {
  start();
  xsRtosOpen(0, 1);
  xsRtosPost(0, 1);
  xsRtosPost(0, 2);
  xsRtosWake();
  beginTurn();
  xsRtosPost(0, 3);
  CHECK(due && !pending && !messages, "a post during a turn");
  xsRtosEndTurn();
  beginTurn();
  for (XsRtosEvent event; xsRtosTake(&event) != XS_RTOS_NO_EVENT;) {}
  xsRtosWake();
  CHECK(!pending && !messages, "a wake during a turn");
  xsRtosEndTurn();
  beginTurn();
  xsRtosEndTurn();
  CHECK(!messages && timerAt == XS_RTOS_NEVER, "an idle kernel was woken");
}

static void failedWakeIsRetried(void) {
  start();
  failingWakes = 3;
  xsRtosWake();
  for (int attempt = 0; attempt < 3; attempt++) {
    CHECK(!messages && timerAt == microseconds + 1000, "attempt %d", attempt);
    fireAt(timerAt);
  }
  CHECK(messages == 1 && timerAt == XS_RTOS_NEVER, "the last attempt");
}

static void alarmIsNeverEarly(void) {
  start();
  xsRtosSetAlarm(500);
  fireAt(xsRtosOrigin + 499);
  CHECK(!pending && timerAt == xsRtosOrigin + 500, "an early interrupt");
  fireAt(timerAt);
  CHECK(pending && due && timerAt == XS_RTOS_NEVER, "on time");
  beginTurn();
  xsRtosSetAlarm(900);
  xsRtosSetAlarm(XS_RTOS_NEVER);
  CHECK(!pending && timerAt == XS_RTOS_NEVER, "cancelled");
  xsRtosSetAlarm(500);
  CHECK(pending, "already past");
}

static void periodsDoNotDrift(void) {
  start();
  xsRtosOpen(8, 1);
  xsRtosAttachTimer(8, 1.0 / 3);
  uint64_t delivered = 0;
  for (int round = 0; round < 20000; round++) {
    fireAt(timerAt + (randomBelow(10) ? randomBelow(20) : randomBelow(5000)));
    XsRtosEvent event;
    CHECK(xsRtosTake(&event) == 8 && event.time == xsRtosNow(), "round %d", round);
    xsRtosTake(&event);
    XsRtosCounts counts = xsRtosCounts(8);
    CHECK(++delivered + counts.dropped == counts.raised, "round %d", round);
    int64_t error = 3 * (timerAt - xsRtosOrigin) - 1000 * (counts.raised + 1);
    CHECK(timerAt > microseconds && error >= -1 && error <= 3, "round %d", round);
  }
  xsRtosClose(8);
  CHECK(timerAt == XS_RTOS_NEVER, "a closed source keeps the timer");
}

static void countsDoNotWrap(void) {
  start();
  xsRtosOpen(8, 1);
  xsRtosAttachTimer(8, 0.05);
  fireAt(xsRtosOrigin + 50 * 5000000000);
  CHECK(xsRtosCounts(8).raised == 5000000000 && xsRtosCounts(8).dropped == 4999999999, "after three days");
}

static void misuseChangesNothing(void) {
  CHECK(!xsRtosPostToChannel(0, 1) && !messages, "before the start");
  start();
  CHECK(xsRtosStart(NULL, &pending, &due), "started twice");
  CHECK(xsRtosAttachTimer(8, 1) && xsRtosAttachPin(8, 1, 1, 0), "not open");
  CHECK(!xsRtosOpen(8, 1) && xsRtosOpen(8, 2), "opened twice");
  CHECK(!xsRtosPostToChannel(8, 1) && !xsRtosPostToChannel(256, 1) && !xsRtosCounts(8).raised, "not a channel");
  CHECK(xsRtosAttachTimer(8, 0.049) && xsRtosAttachTimer(8, 0.0 / 0.0) && xsRtosAttachPin(8, 10, 1, 0), "bad values");
  CHECK(!xsRtosAttachPin(8, 1, 1, 0) && xsRtosAttachTimer(8, 1) && timerAt == XS_RTOS_NEVER, "attached twice");
  xsRtosStop();
  CHECK(!xsRtosPost(8, 1) && !pending && !messages, "after the stop");
}

int main(int argc, char **argv) {
  RUN_IF_NAMED(ringMatchesModel);
  RUN_IF_NAMED(everySourceHasRoomInAFullRing);
  RUN_IF_NAMED(oneMessageAndNoneDuringTurn);
  RUN_IF_NAMED(failedWakeIsRetried);
  RUN_IF_NAMED(alarmIsNeverEarly);
  RUN_IF_NAMED(periodsDoNotDrift);
  RUN_IF_NAMED(countsDoNotWrap);
  RUN_IF_NAMED(misuseChangesNothing);
  return 2;
}
