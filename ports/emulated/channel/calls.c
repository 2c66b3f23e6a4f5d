/* Calls in both directions. Before the host answers one, it may call the firmware, which may call it again. */
#include "wire.h"
#include "xs_rtos_bindings.h"

static void beginCall(uint8_t request) {
  linkBegin(request);
  putCollectedStandIns();
}

static void callFirmware(txMachine *the) {
  volatile bool hasThrown = false;
  volatile bool wantsReference = takeByte();
  mxTry(the) {
    pushValue(the);
    pushValue(the);
    mxCall();
    uint32_t count = pushArguments(the);
    takeSteps(the);
    mxRunCount(count);
  }
  mxCatch(the) {
    hasThrown = true;
  }
  beginCall(hasThrown ? REQUEST_THROW : REQUEST_RETURN);
  if (hasThrown) {
    putReference(the, &mxException);
    mxException = mxUndefined;
  } else {
    (wantsReference ? putReference : putValue)(the, the->stack);
    mxPop();
  }
}

static void spend(txMachine *the) {
  uint64_t time;
  memcpy(&time, takeBytes(sizeof time), sizeof time);
  takeSteps(the);
  linkSpendUntil(time);
  beginCall(REQUEST_RETURN);
  putByte(TAG_UNDEFINED);
}

/* Sends the request that has been begun. Pushes its result, or throws. */
static void finishCall(txMachine *the) {
  uint8_t action;
  for (;;) {
    linkExchange();
    takeSteps(the);
    linkEnd();
    action = takeByte();
    if (action == ACTION_CALL) callFirmware(the);
    else if (action == ACTION_SPEND) spend(the);
    else break;
  }
  pushValue(the);
  takeSteps(the);
  if (action == ACTION_RETURN) return;
  mxPull(mxException);
  fxJump(the);
}

/* The host made an instance of its own class. The firmware asked for a subclass. */
static void adoptPrototype(txMachine *the) {
  txSlot *instance = mxResult->value.reference;
  if (flashIdOf(instance) != NO_ID || standInIdOf(instance) == NO_ID) return;
  mxPushSlot(mxTarget);
  instance->value.instance.prototype = fxGetPrototypeFromConstructor(the, &mxObjectPrototype);
  mxPop();
}

void callHost(txMachine *the) {
  bool isNew = !mxIsUndefined(mxTarget);
  beginCall(isNew ? REQUEST_NEW : REQUEST_CALL);
  putReference(the, mxFunction);
  if (!isNew) putReference(the, mxThis);
  putWord(mxArgc);
  for (txInteger index = 0; index < mxArgc; index++) putValue(the, mxArgv(index));
  finishCall(the);
  mxPullSlot(mxResult);
  if (isNew && mxTarget->value.reference != mxFunction->value.reference) adoptPrototype(the);
}

void channelAttachPin(txMachine *the, uint8_t source, int pin, int edge, int pull) {
  beginCall(REQUEST_ATTACH_PIN);
  putBytes((uint8_t[]){ source, pin, edge, pull }, 4);
  finishCall(the);
  mxPop();
}

void channelServe(txMachine *the, int unused) {
  (void)unused;
  beginCall(REQUEST_SERVE);
  finishCall(the);
  mxPop();
}

/* (name). Returns an object that holds the module's exports, or undefined on a board without devices. */
void xs_channel_import(txMachine *the) {
  if (!job.hasDevices) return;
  const char *name = fxToString(the, xsRtosArgument(the, 0));
  beginCall(REQUEST_IMPORT);
  putText(name);
  finishCall(the);
  mxPullSlot(mxResult);
}
