/* The natives of native-power.ts and native-system.ts. The linker drops those that a firmware does not name. */
#include "xs_rtos_power.h"

#include "xs_rtos_bindings.h"
#include "xs_rtos_host.h"
#include "xs_rtos_log.h"
#include "xs_rtos_time.h"

/* The SDK's classes that work while the machine waits. Each is weak, since a firmware has only those it includes. */
#define BUSY_CLASSES(X) \
  X(xs_serial_destructor) X(xs_pwm_destructor_) X(xs_pulsecount_destructor_) X(xs_pulsewidth_destructor) \
  X(xs_worker_destructor)
#define DECLARE(destructor) void destructor(void *data) __attribute__((weak));
BUSY_CLASSES(DECLARE)

static txMachine *machine;
static int holds;

/* A class is known by its destructor. */
static bool isBusy(const txSlot *host) {
  if (!host || host->kind != XS_HOST_KIND || !host->value.host.data) return false;
  txDestructor own = host->flag & XS_HOST_HOOKS_FLAG ? host->value.host.variant.hooks->destructor
                                                     : host->value.host.variant.destructor;
#define IS(destructor) || own == destructor
  return own && (false BUSY_CLASSES(IS));
}

/* The SDK's drivers make each instance a root from its constructor until `close`. */
bool xsRtosIsKeptAwake(void) {
  for (const txSlot *root = machine->cRoot; root; root = root->next)
    if (root->kind == XS_REFERENCE_KIND && isBusy(root->value.reference->next)) return true;
  return holds > 0;
}

/* (isAllowed). Returns whether the chip has light sleep. */
void xs_rtos_allow_light_sleep(txMachine *the) {
  machine = the;
  fxBoolean(the, mxResult, xsRtosChipAllowLightSleep(fxToBoolean(the, xsRtosArgument(the, 0))));
}

/* (isHeld) */
void xs_rtos_hold_awake(txMachine *the) {
  holds += fxToBoolean(the, xsRtosArgument(the, 0)) ? 1 : -1;
}

/* (pin) */
void xs_rtos_can_wake_by(txMachine *the) {
  fxBoolean(the, mxResult, xsRtosChipCanWakeBy(fxToInteger(the, xsRtosArgument(the, 0))));
}

/* (pin, level) */
void xs_rtos_watch_wake_pin(txMachine *the) {
  xsRtosChipWatchWakePin(fxToInteger(the, xsRtosArgument(the, 0)), fxToInteger(the, xsRtosArgument(the, 1)));
}

/* (ms, pin, level) */
void xs_rtos_deep_sleep(txMachine *the) {
  uint64_t microseconds = xsRtosToMicroseconds(fxToNumber(the, xsRtosArgument(the, 0)));
  xsRtosFlushLog();
  xsRtosChipDeepSleep(microseconds, fxToInteger(the, xsRtosArgument(the, 1)), fxToInteger(the, xsRtosArgument(the, 2)));
}

void xs_rtos_restart(txMachine *the) {
  (void)the;
  xsRtosChipNoteRestart(XS_RTOS_BY_RESET);
  xsRtosChipRestart();
}

void xs_rtos_boot_cause(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipBootCause());
}

void xs_rtos_retained_size(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipRetainedSize());
}

void xs_rtos_journal_size(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipJournalSize());
}

/* Between the first argument and the memory, whose two parts the chip keeps apart. */
static void copy(txMachine *the, uint32_t offset, bool isWrite) {
  uint32_t size = fxGetArrayBufferLength(the, xsRtosArgument(the, 0));
  uint32_t border = xsRtosChipRetainedSize(), end = border + xsRtosChipJournalSize();
  if ((offset | size) % 4 || offset > end || size > end - offset)
    mxRangeError("the buffer does not suit retained memory");
  for (uint8_t *bytes = fxToArrayBuffer(the, mxArgv(0)); size;) {
    uint32_t part = offset < border && offset + size > border ? border - offset : size;
    if (isWrite) xsRtosChipWriteRetained(offset, bytes, part);
    else xsRtosChipReadRetained(offset, bytes, part);
    offset += part, bytes += part, size -= part;
  }
}

/* (buffer) */
void xs_rtos_read_retained(txMachine *the) {
  copy(the, 0, false);
}

/* (buffer, offset) */
void xs_rtos_write_retained(txMachine *the) {
  copy(the, fxToInteger(the, xsRtosArgument(the, 1)), true);
}
