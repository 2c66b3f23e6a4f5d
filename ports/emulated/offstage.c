/*
 * Runs JavaScript where the firmware cannot notice: with its clock stopped, and on a stack and a heap that are
 * thrown away afterwards. So such code may read the firmware's objects, but must store nothing and must not throw.
 */
#include "offstage.h"

#include "cpu.h"
#include "xs_rtos_bindings.h"
#include "xs_rtos_core.h"

/* hosts/inspect/timeline/board-events.ts reads records: a time in microseconds, then values that each start with a tag. */
enum { TAG_UNDEFINED, TAG_INTEGER, TAG_NUMBER, TAG_STRING };
enum { STACK_SLOTS = 256, HEAP_SLOTS = 4096, CHUNK_BYTES = 4 << 20, MAX_VALUES = 8, MAX_STRING_BYTES = 2048 };

typedef struct {
  txSlot *stack, *stackBottom, *freeHeap;
  txBlock *firstBlock;
  txSize slotCount, chunksSize;
  txFlag collectFlag;
} Memory;

static txSlot stack[STACK_SLOTS], slots[HEAP_SLOTS];
static txNumber chunks[CHUNK_BYTES / sizeof(txNumber)] LASTING;
/* How many of `slots`, from the first, must be linked into a free list again. */
static txSize unlinkedSlots = HEAP_SLOTS;
/* What a call costs the firmware before the clock can stop and after it has started again. */
static uint32_t ticksPerCall;
/* That is a mean, so a call straight after another has less to take off, and leaves the rest to the next. */
static uint32_t ticksOwed;
static uint64_t callTime;

static void exchangeMemory(txMachine *the, Memory *other) {
  Memory own = {
    the->stack, the->stackBottom, the->freeHeap, the->firstBlock,
    the->currentHeapCount, the->currentChunksSize, the->collectFlag,
  };
  the->stack = other->stack;
  the->stackBottom = other->stackBottom;
  the->freeHeap = other->freeHeap;
  the->firstBlock = other->firstBlock;
  the->currentHeapCount = other->slotCount;
  the->currentChunksSize = other->chunksSize;
  the->collectFlag = other->collectFlag;
  *other = own;
}

static void callInScratchMemory(txMachine *the, txSlot *function) {
  for (txSize index = 0; index < unlinkedSlots; index++)
    slots[index].next = index + 1 < HEAP_SLOTS ? &slots[index + 1] : NULL;
  txBlock block = { .current = (txByte *)chunks, .limit = (txByte *)chunks + CHUNK_BYTES };
  Memory memory = { .stack = stack + STACK_SLOTS, .stackBottom = stack, .freeHeap = slots, .firstBlock = &block };

  exchangeMemory(the, &memory);
  mxPushUndefined();
  mxPushReference(function);
  mxCall();
  for (txInteger index = 0; index < mxArgc; index++) mxPushSlot(mxArgv(index));
  mxRunCount(mxArgc);
  exchangeMemory(the, &memory);

  /* XS sets this when it runs out, and has then taken some of the firmware's heap. */
  if (memory.collectFlag & XS_SKIPPED_COLLECT_FLAG) endRun(END_CRASH, 0, "a name is too long to record");
  unlinkedSlots = memory.slotCount;
}

static void callOffstage(txMachine *the) {
  uint32_t saved = xsRtosBoardMask();
  uint32_t left = boardDiscount(ticksPerCall + ticksOwed);
  ticksOwed = left < ticksPerCall ? left : ticksPerCall;
  callTime = xsRtosNow();
  uint32_t start = cpuTicks();
  callInScratchMemory(the, mxFunctionInstanceHome(mxFunction->value.reference)->value.home.object);
  boardDiscount(cpuTicks() - start);
  xsRtosBoardUnmask(saved);
}

void xs_offstage_wrap(txMachine *the) {
  txSlot *function = fxToInstance(the, xsRtosArgument(the, 0));
  txSlot *wrapper = fxNewHostFunction(the, callOffstage, 0, XS_NO_ID, XS_NO_ID);
  mxFunctionInstanceHome(wrapper)->value.home.object = function;
  mxPullSlot(mxResult);
}

void xs_offstage_clock(txMachine *the) {
  xsRtosReturnNumber(the, xsRtosNow());
}

void xs_offstage_discount(txMachine *the) {
  ticksPerCall = fxToNumber(the, xsRtosArgument(the, 0)) * cpuTicksPerMicrosecond + 0.5;
}

static uint8_t *append(uint8_t *end, uint8_t tag, const void *bytes, size_t size) {
  *end = tag;
  memcpy(end + 1, bytes, size);
  return end + 1 + size;
}

void xs_offstage_emit(txMachine *the) {
  static uint8_t record[sizeof callTime + MAX_VALUES * (MAX_STRING_BYTES + 2)];
  memcpy(record, &callTime, sizeof callTime);
  uint8_t *end = record + sizeof callTime;
  for (txInteger index = 0; index < mxArgc && index < MAX_VALUES; index++) {
    txSlot *value = mxArgv(index);
    if (value->kind == XS_INTEGER_KIND) {
      end = append(end, TAG_INTEGER, &value->value.integer, sizeof(txInteger));
    } else if (value->kind == XS_NUMBER_KIND) {
      end = append(end, TAG_NUMBER, &value->value.number, sizeof(txNumber));
    } else if (mxIsStringPrimitive(value)) {
      end = append(end, TAG_STRING, value->value.string, strnlen(value->value.string, MAX_STRING_BYTES));
      *end++ = 0;
    } else {
      *end++ = TAG_UNDEFINED;
    }
  }
  sendFrame(FRAME_DATA, record, end - record);
}

/* The collector never moves a slot. */
void xs_offstage_address(txMachine *the) {
  fxInteger(the, mxResult, (txInteger)(uintptr_t)xsRtosArgument(the, 0)->value.reference);
}
