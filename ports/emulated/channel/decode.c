/* Reads the host's values. They are made in the heap and on the clock, as a driver's results are. */
#include "wire.h"

/* As in "Symbol.iterator". */
static void pushBuiltIn(txMachine *the) {
  mxPush(mxGlobal);
  for (uint8_t count = takeByte(); count--;) mxGetID(flashName(the, takeText()));
}

/* XS_NO_ID, and sets `index`, for a key that is an array index. */
static txID takeKey(txMachine *the, txIndex *index) {
  uint8_t tag = takeByte();
  *index = tag == TAG_INTEGER ? takeWord() : 0;
  if (tag == TAG_INTEGER) return XS_NO_ID;
  if (tag == TAG_NAME) return flashName(the, takeText());
  pushBuiltIn(the);
  return the->stack++->value.symbol;
}

/* Gives the object on the stack the next value as a property. */
static void define(txMachine *the, txID id, txIndex index) {
  txSlot *object = the->stack;
  pushValue(the);
  mxPushSlot(object);
  fxDefineAll(the, id, index, XS_NO_FLAG, XS_GET_ONLY);
  mxPop();
}

static void defineProperties(txMachine *the) {
  for (uint32_t count = takeWord(); count--;) {
    txIndex index;
    txID id = takeKey(the, &index);
    define(the, id, index);
  }
}

uint32_t pushArguments(txMachine *the) {
  uint32_t count = takeWord();
  for (uint32_t index = 0; index < count; index++) pushValue(the);
  return count;
}

/* XS's macros evaluate their arguments after they have moved the stack, and some of them twice. */
static void pushObject(txMachine *the, txSlot *instance) {
  mxPushReference(instance);
}

void pushValue(txMachine *the) {
  uint8_t tag = takeByte();
  uint32_t word;
  switch (tag) {
  case TAG_NULL:
    mxPushNull();
    break;
  case TAG_FALSE:
  case TAG_TRUE:
    mxPushBoolean(tag == TAG_TRUE);
    break;
  case TAG_INTEGER:
    word = takeWord();
    mxPushInteger(word);
    break;
  case TAG_NUMBER:
    mxPushNumber(0);
    memcpy(&the->stack->value.number, takeBytes(sizeof(txNumber)), sizeof(txNumber));
    break;
  case TAG_STRING:
    mxPushUndefined();
    fxString(the, the->stack, takeText());
    break;
  case TAG_FLASH_STRING:
    mxPushUndefined();
    fxStringX(the, the->stack, flashText(takeText()));
    break;
  case TAG_GLOBAL:
    mxPush(mxGlobal);
    break;
  case TAG_FLASH:
    pushObject(the, flashObject(takeWord()));
    break;
  case TAG_STAND_IN:
    word = takeWord();
    pushStandIn(the, word, flashObject(takeWord()));
    defineProperties(the);
    break;
  case TAG_STAND_IN_FUNCTION:
    pushStandInFunction(the, takeWord());
    break;
  case TAG_LOAN:
    pushObject(the, loanedObject(takeWord()));
    break;
  case TAG_ARRAY:
    fxNewArray(the, 0);
    word = takeWord();
    for (uint32_t index = 0; index < word; index++) define(the, XS_NO_ID, index);
    break;
  case TAG_OBJECT:
    fxNewObject(the);
    defineProperties(the);
    break;
  case TAG_BYTES:
    word = takeWord();
    mxPushUndefined();
    fxArrayBuffer(the, the->stack, (void *)takeBytes(word), word, -1);
    break;
  case TAG_BUILT_IN:
    pushBuiltIn(the);
    break;
  case TAG_NEW:
    pushValue(the);
    mxNew();
    word = pushArguments(the);
    mxRunCount(word);
    defineProperties(the);
    break;
  case TAG_CALL:
    mxPushUndefined();
    pushValue(the);
    mxCall();
    word = pushArguments(the);
    mxRunCount(word);
    break;
  default:
    mxPushUndefined();
  }
}

static txSlot *addFlashProperty(txMachine *the, uint32_t id) {
  txIndex unused;
  txID key = takeKey(the, &unused);
  return flashAddProperty(id, key, takeByte());
}

static void fillBuffer(txMachine *the, txSlot *instance) {
  Bytes bytes = bytesOf(the, instance);
  uint32_t size = takeWord();
  /* The firmware may have shrunk or detached a buffer that the host held. */
  memcpy(bytes.address, takeBytes(size), size < bytes.size ? size : bytes.size);
}

/* A buffer has bytes of its own, or lies within another. */
static void takeFlashBuffer(txMachine *the, uint32_t id) {
  uint32_t size = takeWord();
  txSlot *whole = flashObject(takeWord());
  const uint8_t *bytes = whole ? (uint8_t *)bytesOf(the, whole).address + takeWord() : flashBytes(takeBytes(size), size);
  flashMakeBuffer(id, bytes, size);
}

void takeSteps(txMachine *the) {
  for (uint8_t step; (step = takeByte()) != STEP_END;) {
    uint32_t id = takeWord();
    txSlot *property;
    switch (step) {
    case STEP_OBJECT:
      flashCreate(the, id, takeByte());
      break;
    case STEP_PROTOTYPE:
      flashObject(id)->value.instance.prototype = flashObject(takeWord());
      break;
    case STEP_PROPERTY:
      property = addFlashProperty(the, id);
      pushValue(the);
      property->flag |= XS_DONT_SET_FLAG;
      mxPullSlot(property);
      break;
    case STEP_ACCESSOR:
      property = addFlashProperty(the, id);
      property->kind = XS_ACCESSOR_KIND;
      property->value.accessor.getter = flashObject(takeWord());
      property->value.accessor.setter = flashObject(takeWord());
      break;
    case STEP_BYTES:
      takeFlashBuffer(the, id);
      break;
    case STEP_WRITE:
      fillBuffer(the, loanedObject(id));
      break;
    case STEP_FORGET:
      forgetLoan(id);
      break;
    default:
      holdStandIn(the, id, takeByte());
    }
  }
}
