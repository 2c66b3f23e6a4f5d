/* XS's collector passes over a slot that is marked already, and never sweeps one that is outside its heap. */
#include "wire.h"

enum { FLASH_BYTES = 1 << 20 };

typedef struct {
  txSlot instance;
  uint32_t id;
} FlashObject;

/* Nothing in it changes once it is made, so a restart need only put `used` back. */
static txNumber flash[FLASH_BYTES / sizeof(txNumber)] LASTING;
static size_t used;
static FlashObject **objects;
static uint32_t capacity;

static void *allocate(size_t size) {
  txNumber *start = flash + used;
  used += (size + sizeof *flash - 1) / sizeof *flash;
  if (used > sizeof flash / sizeof *flash) endRun(END_CRASH, 0, "the resources, and the devices' classes and names, do not fit in flash");
  return memset(start, 0, size);
}

static txSlot *append(txSlot *last, txKind kind, txFlag flag) {
  txSlot *slot = last->next = allocate(sizeof(txSlot));
  slot->kind = kind;
  slot->flag = flag | XS_MARK_FLAG;
  return slot;
}

void flashCreate(txMachine *the, uint32_t id, Shape shape) {
  objects = makeRoom(objects, &capacity, id + 1, sizeof *objects);
  FlashObject *object = objects[id] = allocate(sizeof *object);
  object->id = id;
  txSlot *instance = &object->instance;
  instance->kind = XS_INSTANCE_KIND;
  instance->flag = XS_MARK_FLAG | XS_DONT_PATCH_FLAG;
  instance->value.instance.prototype = (shape == SHAPE_OBJECT ? mxObjectPrototype : mxFunctionPrototype).value.reference;
  if (shape == SHAPE_OBJECT) return;
  instance->flag |= XS_CAN_CALL_FLAG | (shape == SHAPE_CLASS ? XS_CAN_CONSTRUCT_FLAG : 0);
  txSlot *code = append(instance, XS_CALLBACK_KIND, XS_INTERNAL_FLAG);
  code->value.callback.address = callHost;
  append(code, XS_HOME_KIND, XS_INTERNAL_FLAG);
}

txSlot *flashObject(uint32_t id) {
  return id == NO_ID ? NULL : &objects[id]->instance;
}

uint32_t flashIdOf(const txSlot *instance) {
  return (uintptr_t)instance - (uintptr_t)flash < sizeof flash ? ((const FlashObject *)instance)->id : NO_ID;
}

txSlot *flashAddProperty(uint32_t id, txID key, bool isEnumerable) {
  txSlot *last = flashObject(id);
  while (last->next) last = last->next;
  txSlot *property = append(last, XS_UNDEFINED_KIND, XS_DONT_DELETE_FLAG | (isEnumerable ? 0 : XS_DONT_ENUM_FLAG));
  property->ID = key;
  return property;
}

void flashMakeBuffer(uint32_t id, const void *bytes, uint32_t size) {
  txSlot *host = append(flashObject(id), XS_HOST_KIND, XS_INTERNAL_FLAG | XS_DONT_SET_FLAG);
  host->value.host.data = (void *)bytes;
  txSlot *info = append(host, XS_BUFFER_INFO_KIND, XS_INTERNAL_FLAG);
  info->value.bufferInfo.length = size;
  info->value.bufferInfo.maxLength = -1;
}

void *flashBytes(const void *bytes, uint32_t size) {
  return memcpy(allocate(size), bytes, size);
}

char *flashText(const char *text) {
  return flashBytes(text, strlen(text) + 1);
}

txID flashName(txMachine *the, char *name) {
  txID id = fxFindName(the, name);
  if (id != XS_NO_ID) return id;
  /* XS takes the key's slot from the head of its free list. */
  txSlot *key = allocate(sizeof(txSlot));
  key->next = the->freeHeap;
  the->freeHeap = key;
  the->currentHeapCount--;
  id = fxNewNameX(the, flashText(name));
  key->flag |= XS_MARK_FLAG;
  return id;
}
