/* One request and its reply, off the clock. Each reply starts with all that the board must know of the devices. */
#include "cpu.h"
#include "wire.h"
#include "xs_rtos_core.h"

/*
 * The host writes a reply in pieces of this size, which a pipe keeps whole, and the board reads one at a time within
 * one page. So a reply takes the same instructions to read in every run.
 */
enum { PIECE_BYTES = 2048, MAX_EDGES = 64 };
enum { HAS_DUE_CALLBACK = 1, HAS_CALLBACKS = 2, HAS_OPEN_INPUTS = 4, HAS_FAULTED = 8, IS_URGED = 16 };
enum { BOOTS_AGAIN = 32, STAYS_OFF = 64 };

/* The last reply's header. Times are the firmware's, in microseconds. */
static struct {
  uint32_t bodySize, flags;
  /* The devices' clock, when they next have something to do, and when the first of Moddable's timers is due. */
  uint64_t now, nextAt, timerAt;
  /* What `Date` read when the firmware's clock read 0. */
  int64_t epoch;
  int32_t zoneSeconds;
  uint32_t edgeCount;
  /* Twice the interrupt's source, plus the pin's level. */
  uint8_t edges[MAX_EDGES];
} devices;

/* The outbox is used only while masked. The inbox is read unmasked: a reply to the ISR has no body. */
static uint8_t *outbox, *inbox, *nextIn;
static uint32_t outboxCapacity, inboxCapacity, outboxSize;
static BoardPause pause;
static bool hasStarted;
static uint64_t busyUntil = XS_RTOS_NEVER;

void *makeRoom(void *items, uint32_t *capacity, uint32_t count, size_t size) {
  if (count <= *capacity) return items;
  uint32_t larger = count + count / 2 + 64;
  if (!(items = realloc(items, larger * size))) endRun(END_CRASH, 0, "too much data passed to or from a device");
  memset((char *)items + *capacity * size, 0, (larger - *capacity) * size);
  *capacity = larger;
  return items;
}

void putBytes(const void *bytes, uint32_t size) {
  outbox = makeRoom(outbox, &outboxCapacity, outboxSize + size, 1);
  memcpy(outbox + outboxSize, bytes, size);
  outboxSize += size;
}

void putByte(uint8_t byte) {
  putBytes(&byte, 1);
}

void putWord(uint32_t word) {
  putBytes(&word, sizeof word);
}

void putText(const char *text) {
  putBytes(text, strlen(text) + 1);
}

const uint8_t *takeBytes(uint32_t size) {
  nextIn += size;
  return nextIn - size;
}

char *takeText(void) {
  return (char *)takeBytes(strlen((char *)nextIn) + 1);
}

uint8_t takeByte(void) {
  return *nextIn++;
}

uint32_t takeWord(void) {
  return readUnaligned32(takeBytes(sizeof(uint32_t)));
}

void linkBegin(uint8_t request) {
  boardPause(&pause);
  uint64_t time = hasStarted ? pause.time : XS_RTOS_NEVER;
  outboxSize = FRAME_HEADER_BYTES;
  putBytes(&time, sizeof time);
  putBytes(boardRests, sizeof boardRests);
  putBytes(&pause.stuckFor, sizeof pause.stuckFor);
  putBytes(&pause.silentFor, sizeof pause.silentFor);
  putByte(boardIsOverdue());
  putByte(request);
}

static const uint8_t *readPiece(uint32_t most, uint32_t *size) {
  static uint8_t piece[PIECE_BYTES] __attribute__((aligned(PIECE_BYTES)));
  int count = cpuRead(piece, most < PIECE_BYTES ? most : PIECE_BYTES);
  if (count <= 0) cpuPowerOff();
  *size = count;
  return piece;
}

void linkExchange(void) {
  sendFrameInPlace(FRAME_REQUEST, outbox, outboxSize);
  uint32_t size;
  const uint8_t *piece = readPiece(PIECE_BYTES, &size);
  memcpy(&devices, piece, sizeof devices);
  if (devices.flags & BOOTS_AGAIN) restart();
  if (devices.flags & STAYS_OFF) endRun(boardStopReason() ? boardStopReason() : END_IDLE, 0, "");
  if (!devices.bodySize) return;
  nextIn = inbox = makeRoom(inbox, &inboxCapacity, devices.bodySize, 1);
  uint32_t filled = size - sizeof devices;
  memcpy(inbox, piece + sizeof devices, filled);
  for (; filled < devices.bodySize; filled += size) {
    piece = readPiece(devices.bodySize - filled, &size);
    memcpy(inbox + filled, piece, size);
  }
}

static void planInterrupt(void) {
  if (hasStarted) boardPlanDevices(devices.nextAt < busyUntil ? devices.nextAt : busyUntil);
}

void linkEnd(void) {
  boardResume(&pause);
  if (devices.flags & HAS_FAULTED) boardNoteFault();
  /* As on a chip, no callback comes before `main`. */
  if (hasStarted && devices.flags & HAS_DUE_CALLBACK) boardPost(MESSAGE_DEVICES);
  planInterrupt();
  for (uint32_t index = 0; index < devices.edgeCount; index++)
    xsRtosPost(devices.edges[index] >> 1, devices.edges[index] & 1);
  xsRtosBoardUnmask(pause.mask);
}

void channelTick(void) {
  linkBegin(REQUEST_TICK);
  linkExchange();
  linkEnd();
}

void channelBoot(void) {
  linkBegin(REQUEST_BOOT);
  linkExchange();
  memcpy(&job.stopAt, takeBytes(sizeof job.stopAt), sizeof job.stopAt);
  memcpy(&boardAlertAfter, takeBytes(sizeof boardAlertAfter), sizeof boardAlertAfter);
  linkEnd();
}

void channelStart(void) {
  hasStarted = true;
  /* As in Node, the time that modules spent on a bus as they loaded has passed. */
  boardSkip(devices.now);
  channelTick();
}

void channelTimerFired(void) {
  uint64_t now = xsRtosNow();
  if (busyUntil <= now) busyUntil = XS_RTOS_NEVER;
  if (devices.nextAt <= now) channelTick();
  else planInterrupt();
}

void linkSpendUntil(uint64_t time) {
  uint32_t saved = xsRtosBoardMask();
  busyUntil = time;
  planInterrupt();
  while (busyUntil != XS_RTOS_NEVER) boardSpend();
  xsRtosBoardUnmask(saved);
}

void channelDetachPin(uint8_t source) {
  linkBegin(REQUEST_DETACH_PIN);
  putByte(source);
  linkExchange();
  linkEnd();
}

uint64_t channelNextTimer(void) {
  return devices.timerAt;
}

uint32_t channelCanWait(void) {
  return devices.flags & IS_URGED ? 0 : devices.flags & HAS_OPEN_INPUTS ? XS_RTOS_HOST_POLL_US : UINT32_MAX;
}

int64_t channelDateMilliseconds(void) {
  uint32_t saved = xsRtosBoardMask();
  int64_t microseconds = devices.epoch + (hasStarted ? xsRtosNow() : devices.now);
  xsRtosBoardUnmask(saved);
  return microseconds / 1000;
}

int32_t channelZoneSeconds(void) {
  return devices.zoneSeconds;
}

void xs_channel_has_callbacks(txMachine *the) {
  fxBoolean(the, mxResult, devices.flags & HAS_CALLBACKS ? 1 : 0);
}

void xs_channel_has_open_inputs(txMachine *the) {
  fxBoolean(the, mxResult, devices.flags & HAS_OPEN_INPUTS ? 1 : 0);
}
