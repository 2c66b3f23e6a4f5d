#include "xs_rtos_log.h"

#include "xs.h"
#include "xsHost.h"

/* One place stays empty, so that a full ring differs from an empty one. */
#define PLACES (XS_RTOS_LOG_BYTES + 1)
#define MARK 0x786c6f67
/* A FIFO of 128 bytes takes 133 ms at 9,600 baud. */
#define STALLED_US 200000
#define NOTICE "xs-rtos: the log dropped "
#define REMEDY " bytes. Log less at once, or raise \"defines\": { \"xs_rtos\": { \"log_bytes\": BYTES } } in the manifest\n"

/* On an ESP32 it outlasts a crash and a watchdog's bite, so the next boot sends the rest. */
static XS_RTOS_LASTING_RAM volatile struct {
  uint32_t mark;
  /* The writer moves `end`, and the drain `start`. While `dropped` is above 0, the drain is the writer. */
  uint32_t start, end, dropped;
  char bytes[PLACES];
} ring;
static bool isOpen, isDraining;
bool xsRtosLogWaits;

static void openRing(void) {
  if (isOpen) return;
  isOpen = true;
  if (ring.mark != MARK || ring.start >= PLACES || ring.end >= PLACES) ring.start = ring.end = ring.dropped = 0;
  ring.mark = MARK;
}

/* Returns the rest of `text`, which has no room. */
static const char *putText(const char *text) {
  uint32_t start = ring.start, end = ring.end;
  uint32_t room = (start > end ? start : start + PLACES) - end - 1;
  for (char byte; room && (byte = c_read8(text)); text++, room--) {
    if (byte == '\n') {
      if (!--room) break;
      ring.bytes[end] = '\r';
      if (++end == PLACES) end = 0;
    }
    ring.bytes[end] = byte;
    if (++end == PLACES) end = 0;
  }
  ring.end = end;
  return text;
}

static const char *putWhileRoomComes(const char *text) {
  for (const char *rest; c_read8(text = putText(text)); text = rest) {
    if (xsRtosLogWaits) xsRtosFlushLog();
    else xsRtosDrainLog();
    if ((rest = putText(text)) == text) break;
  }
  return text;
}

static void putNumber(uint32_t number) {
  if (number >= 10) putNumber(number / 10);
  putText((char[2]){ '0' + number % 10 });
}

/* Into the empty ring, which is large enough. */
static void putNotice(void) {
  uint32_t dropped = ring.dropped;
  if (ring.bytes[(ring.end ? ring.end : PLACES) - 1] != '\n') putText("\n");
  putText(NOTICE);
  putNumber(dropped);
  putText(REMEDY);
  uint32_t saved = xsRtosBoardMask();
  ring.dropped -= dropped;
  xsRtosBoardUnmask(saved);
}

/* After a drop it drops all until the notice is in, so that a flood leaves a few gaps and not scraps of every line. */
static void writeText(const char *text) {
  if (!ring.dropped) text = putWhileRoomComes(text);
  uint32_t left = 0;
  while (c_read8(text + left)) left++;
  if (!left) return;
  uint32_t saved = xsRtosBoardMask();
  ring.dropped += left;
  xsRtosBoardUnmask(saved);
}

void xsRtosWriteLog(const char *text, bool endsLine) {
  openRing();
  if (ring.dropped && xsRtosLogWaits) xsRtosFlushLog();
  writeText(text);
  if (endsLine) writeText("\n");
  if (xsRtosDrainLog()) xsRtosChipDrainSoon();
}

bool xsRtosDrainLog(void) {
  uint32_t saved = xsRtosBoardMask();
  bool isTaken = isDraining;
  isDraining = true;
  xsRtosBoardUnmask(saved);
  if (isTaken) return true;

  openRing();
  for (size_t sent = 1; sent;) {
    if (ring.dropped && ring.start == ring.end) putNotice();
    uint32_t start = ring.start, end = ring.end;
    if (start == end) break;
    sent = xsRtosChipSend((const char *)ring.bytes + start, (start < end ? end : PLACES) - start);
    ring.start = start + sent < PLACES ? start + sent : 0;
  }
  isDraining = false;
  return ring.start != ring.end || ring.dropped;
}

void xsRtosFlushLog(void) {
  for (uint32_t stalled = 0; stalled < STALLED_US; stalled += XS_RTOS_CONSOLE_WAIT_US) {
    uint32_t start = ring.start;
    bool hasMore = xsRtosDrainLog();
    if (!xsRtosChipAwaitConsole() && !hasMore) return;
    if (ring.start != start) stalled = 0;
  }
}
