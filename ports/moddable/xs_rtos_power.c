/* The natives of native-power.ts. A firmware that does not sleep names none, and the linker drops all of this. */
#include "xs_rtos_power.h"

#include "xs_rtos_bindings.h"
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

/* (ms, pin, level) */
void xs_rtos_deep_sleep(txMachine *the) {
  uint64_t microseconds = xsRtosToMicroseconds(fxToNumber(the, xsRtosArgument(the, 0)));
  xsRtosFlushLog();
  xsRtosChipDeepSleep(microseconds, fxToInteger(the, xsRtosArgument(the, 1)), fxToInteger(the, xsRtosArgument(the, 2)));
}

void xs_rtos_boot_cause(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipBootCause());
}

void xs_rtos_retained_size(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipRetainedSize());
}

static uint32_t bufferSize(txMachine *the) {
  uint32_t size = fxGetArrayBufferLength(the, xsRtosArgument(the, 0));
  if (size % 4 || size > xsRtosChipRetainedSize()) mxRangeError("the buffer does not suit retained memory");
  return size;
}

/* (buffer) */
void xs_rtos_read_retained(txMachine *the) {
  uint32_t size = bufferSize(the);
  xsRtosChipReadRetained(fxToArrayBuffer(the, mxArgv(0)), size);
}

/* (buffer) */
void xs_rtos_write_retained(txMachine *the) {
  uint32_t size = bufferSize(the);
  xsRtosChipWriteRetained(fxToArrayBuffer(the, mxArgv(0)), size);
}
