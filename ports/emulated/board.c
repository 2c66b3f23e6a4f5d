/* The bridge's board, on a CPU's one timer, which also serves the devices, plays the job's edges and ends its time. */
#include "channel/channel.h"
#include "cpu.h"
#include "emulator.h"
#include "offstage.h"
#include "xs_rtos_core.h"
#include "xs_rtos_time.h"

/* Short enough that the clock sees every wrap of the counter. */
#define LONGEST_WAIT 20000000
/* How long a stopping run may take to return to the event loop before it is cut off. */
#define GRACE 1000000

/* As MIN_LIGHT_SLEEP in hosts/world/energy.ts. */
#define SHORTEST_LIGHT_SLEEP_NS 3000000

/* The same bit of every place in the queue. */
#define EACH_PLACE (1 | 1 << MESSAGE_BITS | 1 << 2 * MESSAGE_BITS)

/* Changed only while masked. */
static struct {
  /* The clock read `microseconds` when the counter read `ticks`. */
  uint64_t microseconds;
  uint32_t ticks;
  /* On the board's clock. */
  uint64_t bridgeTimerAt, loopAt, printedAt;
  /* The timer fires at least this often: with a watchdog, often enough to see the event loop stop. */
  uint32_t longestWait, longestBusyWait;
  /* False while the modules are preloaded, which a chip does not do. */
  bool hasWatchdog;
  /* From the bridge's origin, as the job's times are. `ownTimerAt` is the soonest of these and the next edge. */
  uint64_t stopAt, devicesAt, ownTimerAt;
  EndReason stopReason;
  bool started, ending;
  const ScriptedEdge *nextEdge;
  /* `edge` is 0 for a source without a pin. */
  struct {
    uint8_t pin, edge;
  } pins[XS_RTOS_SOURCE_COUNT];
  /* A queue of MESSAGE_BITS each, with the oldest lowest. Each kind of message is held at most once. */
  uint32_t messages;
  /* It also sleeps while a device keeps the CPU, which is no rest. */
  bool asleep, isSpending;
  /* The last includes those of the pauses. */
  uint64_t stepsAtBoot, stepsAtSleep, stepsSlept;
  txMachine *machine;
} board;

uint64_t boardRests[2], boardAlertAfter = XS_RTOS_NEVER;

uint64_t xsRtosBoardMicroseconds(void) {
  uint32_t elapsed = cpuWholeMicroseconds(cpuTicks() - board.ticks);
  board.ticks += elapsed * cpuTicksPerMicrosecond;
  return board.microseconds += elapsed;
}

static void setClock(uint64_t microseconds) {
  cpuSetTicks((uint32_t)microseconds * cpuTicksPerMicrosecond);
  board.ticks = cpuTicks();
  board.microseconds = board.loopAt = board.printedAt = microseconds;
}

static void armTimer(void) {
  uint64_t time = board.bridgeTimerAt;
  if (board.ownTimerAt != XS_RTOS_NEVER && xsRtosOrigin + board.ownTimerAt < time)
    time = xsRtosOrigin + board.ownTimerAt;
  uint64_t now = xsRtosBoardMicroseconds();
  uint32_t wait = time <= now ? 0 : time - now > board.longestWait ? board.longestWait : time - now;
  cpuSetTimer(wait * cpuTicksPerMicrosecond);
}

uint32_t boardDiscount(uint32_t ticks) {
  uint32_t unread = cpuTicks() - board.ticks;
  uint32_t taken = ticks < unread ? ticks : unread;
  board.ticks += taken;
  armTimer();
  return ticks - taken;
}

static uint64_t nextEdgeTime(void) {
  return board.started && board.nextEdge < job.edges + job.edgeCount ? board.nextEdge->time : XS_RTOS_NEVER;
}

static void setStopTime(uint64_t time) {
  board.stopAt = time;
  if (board.devicesAt < time) time = board.devicesAt;
  board.ownTimerAt = nextEdgeTime() < time ? nextEdgeTime() : time;
  armTimer();
}

void boardPlanDevices(uint64_t time) {
  if (time == board.devicesAt) return;
  board.devicesAt = time;
  setStopTime(board.stopAt);
}

void boardPause(BoardPause *pause) {
  pause->mask = xsRtosBoardMask();
  pause->time = xsRtosBoardMicroseconds() - xsRtosOrigin;
  pause->ticks = cpuTicks();
  pause->steps = cpuSteps();
  pause->stuckFor = board.hasWatchdog ? board.microseconds - board.loopAt : 0;
  pause->silentFor = board.microseconds - board.printedAt;
}

void boardResume(const BoardPause *pause) {
  board.stepsSlept += cpuSteps() - pause->steps;
  boardDiscount(cpuTicks() - pause->ticks);
}

void boardSkip(uint64_t microseconds) {
  uint32_t saved = xsRtosBoardMask();
  board.microseconds += microseconds;
  armTimer();
  xsRtosBoardUnmask(saved);
}

void xsRtosBoardSetTimer(uint64_t time) {
  board.bridgeTimerAt = time;
  armTimer();
}

static void requestStop(EndReason reason) {
  board.stopReason = reason;
  setStopTime(xsRtosBoardMicroseconds() - xsRtosOrigin + GRACE);
}

static void playEdge(const ScriptedEdge *edge) {
  int direction = edge->level ? XS_RTOS_EDGE_RISING : XS_RTOS_EDGE_FALLING;
  for (uint8_t source = 0; source < XS_RTOS_SOURCE_COUNT; source++)
    if (board.pins[source].edge & direction && board.pins[source].pin == edge->pin) xsRtosPost(source, edge->level);
}

static void runOwnTimer(uint64_t elapsed) {
  while (nextEdgeTime() <= elapsed) playEdge(board.nextEdge++);
  if (board.devicesAt <= elapsed) channelTimerFired();
  if (board.stopAt > elapsed) setStopTime(board.stopAt);
  else if (board.stopReason) endRun(board.stopReason, 0, "");
  else requestStop(END_TIME);
}

static void watchEventLoop(uint64_t now, bool wasResting) {
  board.longestWait = board.longestBusyWait;
  if (wasResting) board.loopAt = now;
  else if (now - board.loopAt >= boardAlertAfter) channelTick();
}

void boardTimerInterrupt(void) {
  uint64_t steps = cpuSteps();
  bool wasResting = board.asleep && !board.isSpending;
  if (board.asleep) {
    board.stepsSlept += steps - board.stepsAtSleep;
    uint64_t rest = board.isSpending ? 0 : (steps - board.stepsAtSleep) * cpuNanosecondsPerStep;
    boardRests[rest >= SHORTEST_LIGHT_SLEEP_NS] += rest;
  }
  board.asleep = false;

  uint64_t now = xsRtosBoardMicroseconds();
  if (board.hasWatchdog) watchEventLoop(now, wasResting);
  bool forBridge = board.bridgeTimerAt <= now;
  if (forBridge) xsRtosTimerFired();
  if (now >= xsRtosOrigin && board.ownTimerAt <= now - xsRtosOrigin) {
    runOwnTimer(now - xsRtosOrigin);
  } else if (!forBridge) {
    /* Nothing has happened, so a rest goes on until the next interrupt. */
    if (wasResting) board.longestWait = LONGEST_WAIT;
    armTimer();
  }
}

/* The job's time limit holds from here too, for firmware that never gets as far as starting the kernel. */
void boardBoot(void) {
  board.stepsAtBoot = cpuSteps();
  board.stepsSlept = 0;
  board.nextEdge = job.edges;
  board.bridgeTimerAt = board.devicesAt = XS_RTOS_NEVER;
  board.hasWatchdog = boardAlertAfter != XS_RTOS_NEVER;
  board.longestWait = board.longestBusyWait = boardAlertAfter < LONGEST_WAIT ? boardAlertAfter : LONGEST_WAIT;
  setClock(0);
  setStopTime(job.stopAt == XS_RTOS_NEVER ? XS_RTOS_NEVER : job.stopAt + GRACE);
  cpuEnableInterrupts();
}

const char *xsRtosBoardStart(void *machine) {
  uint32_t saved = xsRtosBoardMask();
  board.machine = machine;
  board.started = true;
  setClock(job.clockStart);
  /* The bridge is about to move its origin on by a few instructions, which only makes this timer early. */
  xsRtosOrigin = job.clockStart;
  setStopTime(job.stopAt);
  xsRtosBoardUnmask(saved);
  return NULL;
}

void xsRtosBoardStop(void) {
  uint32_t saved = xsRtosBoardMask();
  board.started = false;
  xsRtosBoardSetTimer(XS_RTOS_NEVER);
  xsRtosBoardUnmask(saved);
}

const char *xsRtosBoardAttachPin(uint8_t source, int pin, int edge, int pull) {
  if (job.hasDevices) channelAttachPin(board.machine, source, pin, edge, pull);
  for (uint8_t other = 0; other < XS_RTOS_SOURCE_COUNT; other++)
    if (board.pins[other].edge && board.pins[other].pin == pin)
      return "the pin has an interrupt already: close that one first";
  uint32_t saved = xsRtosBoardMask();
  board.pins[source].pin = pin;
  board.pins[source].edge = edge;
  xsRtosBoardUnmask(saved);
  return NULL;
}

void xsRtosBoardDetachPin(uint8_t source) {
  board.pins[source].edge = 0;
  if (job.hasDevices) channelDetachPin(source);
}

bool boardIsOverdue(void) {
  return board.stopReason && !board.ending;
}

void boardNoteFault(void) {
  if (job.stopsOnFault && !board.stopReason && !board.ending) requestStop(END_FAULT);
}

/* A chip copies each byte into its log's buffer, and from there into the UART: about 40 instructions in all. */
static void spendOnLog(uint32_t size) {
  for (volatile uint32_t rounds = size * 6; rounds; rounds--) {}
}

void xsRtosBoardPrint(int kind, const char *text) {
  uint32_t size = strlen(text);
  if (board.hasWatchdog) spendOnLog(size);
  uint32_t saved = xsRtosBoardMask();
  if (board.hasWatchdog) board.printedAt = xsRtosBoardMicroseconds();
  if (!boardIsOverdue()) sendFrame(kind, text, size);
  if (kind == XS_RTOS_PRINT_LOG && board.hasWatchdog && !boardIsOverdue())
    sendFrame(FRAME_LOGGED, (double[]){ boardMilliseconds(), size }, 2 * sizeof(double));
  if (kind == XS_RTOS_PRINT_FAULT) boardNoteFault();
  xsRtosBoardUnmask(saved);
}

bool boardHolds(Message message) {
  return board.messages & message * EACH_PLACE;
}

void boardPost(Message message) {
  uint32_t saved = xsRtosBoardMask();
  uint32_t held = board.messages;
  if (!held) board.messages = message;
  else if (!boardHolds(message)) board.messages |= message << (held >> MESSAGE_BITS ? 2 * MESSAGE_BITS : MESSAGE_BITS);
  xsRtosBoardUnmask(saved);
}

uint64_t xsRtosBoardHostQuietFor(void) {
  uint32_t saved = xsRtosBoardMask();
  uint64_t now = xsRtosNow();
  uint64_t workAt = board.messages ? now : job.hasDevices ? channelNextTimer() : XS_RTOS_NEVER;
  xsRtosBoardUnmask(saved);
  return workAt == XS_RTOS_NEVER ? XS_RTOS_NEVER : workAt > now ? workAt - now : 0;
}

uint32_t xsRtosBoardHostCanWait(void) {
  return channelCanWait();
}

bool xsRtosBoardWake(void) {
  boardPost(MESSAGE_WAKE);
  return true;
}

static inline __attribute__((always_inline)) void sleepUntilInterrupt(void) {
  board.asleep = true;
  board.stepsAtSleep = cpuSteps();
  cpuSleep();
  board.asleep = false;
}

void boardSpend(void) {
  board.isSpending = true;
  sleepUntilInterrupt();
  board.isSpending = false;
}

Message boardReceive(void) {
  uint32_t saved = xsRtosBoardMask();
  while (!board.messages && !board.stopReason) {
    if (board.bridgeTimerAt == XS_RTOS_NEVER && board.devicesAt == XS_RTOS_NEVER && nextEdgeTime() == XS_RTOS_NEVER)
      break;
    sleepUntilInterrupt();
  }
  if (board.hasWatchdog) board.loopAt = xsRtosBoardMicroseconds();
  Message message = board.stopReason ? MESSAGE_NONE : board.messages & ((1 << MESSAGE_BITS) - 1);
  board.messages >>= MESSAGE_BITS;
  xsRtosBoardUnmask(saved);
  return message;
}

EndReason boardStopReason(void) {
  return board.stopReason;
}

void boardBeginEnding(void) {
  uint32_t saved = xsRtosBoardMask();
  board.ending = true;
  setStopTime(XS_RTOS_NEVER);
  xsRtosBoardUnmask(saved);
}

double boardMilliseconds(void) {
  return board.nextEdge ? xsRtosToMilliseconds(xsRtosNow()) : 0;
}

double boardInstructions(void) {
  uint32_t saved = xsRtosBoardMask();
  uint64_t steps = cpuSteps() - board.stepsAtBoot - board.stepsSlept;
  xsRtosBoardUnmask(saved);
  /* QEMU gives an instruction a power of two of nanoseconds. */
  return steps * cpuNanosecondsPerStep >> __builtin_ctz(job.nanosecondsPerInstruction);
}
