/* Stack traces with lines, from release bytecode. A frame's position is the return address that its callee holds. */
#include "emulator.h"

static txSlot *functionOf(txSlot *frame) {
  txSlot *function = frame + 3;
  if (function->kind != XS_REFERENCE_KIND) return NULL;
  return mxIsFunction(function->value.reference) ? function->value.reference : NULL;
}

static txInteger lineOf(txSlot *frame, const txByte *next, txID *module) {
  return frame->flag & XS_C_FLAG ? 0 : findLine(next, module);
}

/* XS records one entry for each function's frame from `first` outwards, and leaves their lines for this to fill. */
void captureStackWithLines(txMachine *the, txSlot *internal, txSlot *first) {
  fxCaptureErrorStack(the, internal, first);
  txSlot *entry = internal->value.reference->next;
  const txByte *next = the->code;
  bool recorded = false;
  for (txSlot *frame = the->frame; frame && entry; next = frame->value.frame.code, frame = frame->next) {
    recorded = recorded || frame == first;
    if (!recorded || !functionOf(frame)) continue;
    txID module;
    entry->value.key.sum = lineOf(frame, next, &module);
    entry->ID = entry->value.key.sum ? module : XS_NO_ID;
    entry = entry->next;
  }
}

const char *describeCalls(txMachine *the) {
  static char text[512];
  size_t length = 0;
  const txByte *next = the->code;
  for (txSlot *frame = the->frame; frame; next = frame->value.frame.code, frame = frame->next) {
    if (length > sizeof text - 96) break;
    txID module;
    txInteger line = lineOf(frame, next, &module);
    if (!line || !functionOf(frame)) continue;
    txID id = mxFunctionInstanceCode(functionOf(frame))->ID;
    const char *name = id == XS_NO_ID ? NULL : fxGetKeyName(the, id);
    length += sprintf(text + length, "\n at %.48s%s(%s:%d)",
      name ? name : "", name ? " " : "", fxGetKeyName(the, module), (int)line);
  }
  return text;
}
