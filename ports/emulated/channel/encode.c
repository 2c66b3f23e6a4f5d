/*
 * Writes the firmware's values by reading their slots, so that it allocates nothing and runs none of the firmware's
 * code. What cannot be copied that way is lent, and the host asks for its properties when it wants them.
 */
#include "wire.h"

/* XS does not declare this in a header. */
txInteger fxGetDataViewSize(txMachine *the, txSlot *view, txSlot *buffer);

enum { MAX_DEPTH = 8 };

/* The objects that are being copied, innermost first. */
typedef struct Path {
  const struct Path *outer;
  const txSlot *instance;
  int depth;
} Path;

static void putNested(txMachine *the, txSlot *value, const Path *path);

static void putTagged(uint8_t tag, uint32_t word) {
  putByte(tag);
  putWord(word);
}

Bytes bytesOf(txMachine *the, txSlot *instance) {
  txSlot *slot = instance->next;
  if (!slot) return (Bytes){ 0 };
  if (slot->next && slot->next->kind == XS_BUFFER_INFO_KIND) {
    txByte *address = slot->kind == XS_HOST_KIND ? slot->value.host.data : slot->value.arrayBuffer.address;
    return (Bytes){ "ArrayBuffer", address, address ? slot->next->value.bufferInfo.length : 0 };
  }
  const char *className = "DataView";
  if (slot->kind == XS_TYPED_ARRAY_KIND) {
    className = fxGetKeyName(the, slot->value.typedArray.dispatch->constructorID);
    slot = slot->next;
  }
  if (slot->kind != XS_DATA_VIEW_KIND) return (Bytes){ 0 };
  txByte *start = bytesOf(the, slot->next->value.reference).address;
  return (Bytes){ className, start + slot->value.dataView.offset, fxGetDataViewSize(the, slot, slot->next) };
}

static bool putPrimitive(txSlot *value) {
  switch (value->kind) {
  case XS_REFERENCE_KIND:
    return false;
  case XS_NULL_KIND:
    putByte(TAG_NULL);
    break;
  case XS_BOOLEAN_KIND:
    putByte(value->value.boolean ? TAG_TRUE : TAG_FALSE);
    break;
  case XS_INTEGER_KIND:
    putTagged(TAG_INTEGER, value->value.integer);
    break;
  case XS_NUMBER_KIND:
    putByte(TAG_NUMBER);
    putBytes(&value->value.number, sizeof(txNumber));
    break;
  case XS_STRING_KIND:
  case XS_STRING_X_KIND:
    putByte(TAG_STRING);
    putText(value->value.string);
    break;
  case XS_BIGINT_KIND:
  case XS_BIGINT_X_KIND:
    putTagged(TAG_BIGINT, value->value.bigint.size);
    putBytes(value->value.bigint.data, value->value.bigint.size * sizeof(txU4));
    putByte(value->value.bigint.sign);
    break;
  case XS_SYMBOL_KIND:
    putTagged(TAG_SYMBOL, value->value.symbol);
    break;
  default:
    putByte(TAG_UNDEFINED);
  }
  return true;
}

/* What is the host's own, or has a twin there. */
static bool putShared(txMachine *the, txSlot *instance) {
  uint32_t id;
  if ((id = flashIdOf(instance)) != NO_ID) putTagged(TAG_FLASH, id);
  else if ((id = standInIdOf(instance)) != NO_ID) putTagged(TAG_STAND_IN, id);
  else if (instance == mxGlobal.value.reference) putByte(TAG_GLOBAL);
  else return false;
  return true;
}

static void putLoan(txMachine *the, txSlot *instance) {
  putTagged(instance->flag & XS_CAN_CALL_FLAG ? TAG_LOANED_FUNCTION : TAG_LOAN, lend(the, instance));
}

void putReference(txMachine *the, txSlot *value) {
  if (!putPrimitive(value) && !putShared(the, value->value.reference)) putLoan(the, value->value.reference);
}

static bool putIfBytes(txMachine *the, txSlot *instance) {
  Bytes bytes = bytesOf(the, instance);
  if (!bytes.className) return false;
  putTagged(TAG_BYTES, lend(the, instance));
  putText(bytes.className);
  putWord(bytes.size);
  putBytes(bytes.address, bytes.size);
  return true;
}

static bool putIfArray(txMachine *the, txSlot *array, const Path *path) {
  txIndex length = array->value.array.length;
  if (fxGetIndexSize(the, array) != length) return false;
  for (txIndex index = 0; index < length; index++)
    if (array->value.array.address[index].kind == XS_ACCESSOR_KIND) return false;
  putTagged(TAG_ARRAY, length);
  for (txIndex index = 0; index < length; index++) putNested(the, &array->value.array.address[index], path);
  return true;
}

/* A map's list holds each key and then its value. A deleted key stays there, flagged, while it is being iterated. */
static void putMap(txMachine *the, txSlot *first, const Path *path) {
  uint32_t size = 0;
  for (txSlot *key = first; key; key = key->next->next) size += !(key->flag & XS_DONT_ENUM_FLAG);
  putTagged(TAG_MAP, size);
  for (txSlot *key = first; key; key = key->next->next) {
    if (key->flag & XS_DONT_ENUM_FLAG) continue;
    putNested(the, key, path);
    putNested(the, key->next, path);
  }
}

static bool putIfPlain(txMachine *the, txSlot *instance, const Path *path) {
  txSlot *prototype = instance->value.instance.prototype;
  if (prototype && prototype != mxObjectPrototype.value.reference) return false;
  uint32_t count = 0;
  for (txSlot *property = instance->next; property; property = property->next, count++) {
    if (property->flag & (XS_INTERNAL_FLAG | XS_DONT_ENUM_FLAG) || property->kind == XS_ACCESSOR_KIND) return false;
    if (!fxIsKeyName(the, property->ID)) return false;
  }
  putTagged(TAG_OBJECT, count);
  for (txSlot *property = instance->next; property; property = property->next) {
    const char *name = fxGetKeyName(the, property->ID);
    putText(name);
    /* ECMA-419 hands this option back to the firmware. */
    if (!strcmp(name, "target")) putReference(the, property);
    else putNested(the, property, path);
  }
  return true;
}

static bool putIfData(txMachine *the, txSlot *instance, const Path *outer) {
  Path path = { outer, instance, outer ? outer->depth + 1 : 1 };
  if (path.depth > MAX_DEPTH) return false;
  for (; outer; outer = outer->outer)
    if (outer->instance == instance) return false;
  /* A preloaded object that has been changed has a copy in the heap. */
  if (instance->ID && the->aliasArray[instance->ID]) instance = the->aliasArray[instance->ID];
  txSlot *first = instance->next;
  if (first && first->kind == XS_ARRAY_KIND && first->ID == XS_ARRAY_BEHAVIOR) return putIfArray(the, first, &path);
  if (first && first->kind == XS_MAP_KIND) putMap(the, first->next->value.list.first, &path);
  else if (first && first->kind == XS_DATE_KIND) putByte(TAG_DATE), putBytes(&first->value.number, sizeof(txNumber));
  else return putIfPlain(the, instance, &path);
  return true;
}

static void putNested(txMachine *the, txSlot *value, const Path *path) {
  if (putPrimitive(value)) return;
  txSlot *instance = value->value.reference;
  if (!putShared(the, instance) && !putIfBytes(the, instance) && !putIfData(the, instance, path)) putLoan(the, instance);
}

void putValue(txMachine *the, txSlot *value) {
  putNested(the, value, NULL);
}
