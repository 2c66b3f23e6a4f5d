/* Every way in which XS or the C library gives up becomes an ending that the host can explain. */
#include "emulator.h"
#include "xs_rtos_board.h"

/* The kernel gets no further turn. */
static bool isLastCheck;

void findLastRejections(txMachine *the, int unused) {
  (void)unused;
  isLastCheck = true;
  fxCollectGarbage(the);
  fxCheckUnhandledRejections(the, 0);
}

static void reportException(txMachine *the, const char *origin) {
  const char *volatile text = origin;
  fxBeginHost(the);
  mxTry(the) {
    mxPush(mxException);
    txSlot *error = the->stack;
    if (mxIsReference(error)) {
      mxPushSlot(error);
      mxGetID(mxID(_stack));
      if (!mxIsUndefined(the->stack)) error = the->stack;
    }
    fxToString(the, error);
    fxAdornStringC(the, (char *)origin, error, NULL);
    text = error->value.string;
  }
  mxCatch(the) {
  }
  sendFrame(FRAME_FAULT, text, strlen(text));
  endRun(END_FAULT, 0, "");
}

void fxAbort(txMachine *the, int status) {
  if (boardIsOverdue()) endRun(boardStopReason(), 0, "");
  if (xsRtosTakesRejection(the, status, isLastCheck)) return;
  if (status == XS_UNHANDLED_EXCEPTION_EXIT) reportException(the, "the firmware failed: ");
  if (status == XS_UNHANDLED_REJECTION_EXIT) reportException(the, "a promise was rejected and nothing handled it: ");
  if (status == XS_NOT_ENOUGH_MEMORY_EXIT) endRun(END_HEAP, 0, describeCalls(the));
  if (status == XS_STACK_OVERFLOW_EXIT) endRun(END_STACK, 0, describeCalls(the));
  if (status == XS_NO_MORE_KEYS_EXIT) endRun(END_CRASH, status, "XS ran out of property names");
  endRun(END_CRASH, status, "XS failed one of its own checks");
}

void abort(void) {
  endRun(END_CRASH, 0, "the C library aborted");
}

void _exit(int status) {
  endRun(END_CRASH, status, "the C library exited");
}

/* XS's compiler writes here only when it finds a fault in itself. */
static int putComplaint(char character, FILE *stream) {
  (void)stream;
  static char line[128];
  static uint32_t length;
  if (character != '\n') line[length++] = character;
  if (character == '\n' || length == sizeof line) {
    sendFrame(FRAME_WARNING, line, length);
    length = 0;
  }
  return 0;
}

static FILE complaints = FDEV_SETUP_STREAM(putComplaint, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stderr = &complaints;
