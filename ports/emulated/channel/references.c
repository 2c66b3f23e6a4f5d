/* The collector never moves a slot, so these tables hold plain addresses. It marks those that are held. */
#include "wire.h"

typedef struct {
  /* NULL if the entry is free. */
  txSlot *instance;
  bool isHeld;
} Entry;

typedef struct {
  Entry *entries;
  /* Entries from `count` on are free. */
  uint32_t count, capacity;
} Table;

/* The host numbers the first, and the board the second. */
static Table standIns, loans;
static uint32_t *collected, collectedCount, collectedCapacity;

static Entry *entryAt(Table *table, uint32_t id) {
  if (id >= table->count) table->entries = makeRoom(table->entries, &table->capacity, table->count = id + 1, sizeof(Entry));
  return &table->entries[id];
}

static void markTable(txMachine *the, const Table *table, txMarkRoot markRoot) {
  for (const Entry *entry = table->entries; entry < table->entries + table->count; entry++)
    if (entry->isHeld) markRoot(the, &(txSlot){ .kind = XS_REFERENCE_KIND, .value.reference = entry->instance });
}

static void markTables(txMachine *the, void *unused, txMarkRoot markRoot) {
  (void)unused;
  markTable(the, &standIns, markRoot);
  markTable(the, &loans, markRoot);
}

/* Put off until something is held, so that firmware without devices pays nothing at a collection. */
static void joinRoots(txMachine *the) {
  static txHostHooks hooks = { .marker = markTables };
  static txSlot root;
  if (root.kind == XS_HOST_KIND) return;
  root.kind = XS_HOST_KIND;
  root.flag = XS_HOST_HOOKS_FLAG;
  root.value.host.data = &root;
  root.value.host.variant.hooks = &hooks;
  fxRemember(the, &root);
}

static void noteCollected(void *data) {
  uint32_t id = (uintptr_t)data;
  standIns.entries[id].instance = NULL;
  collected = makeRoom(collected, &collectedCapacity, collectedCount + 1, sizeof *collected);
  collected[collectedCount++] = id;
}

void putCollectedStandIns(void) {
  /* The reply that was being read at the collection may have made one anew. */
  for (uint32_t index = 0; index < collectedCount; index++)
    if (!standIns.entries[collected[index]].instance) putWord(collected[index]);
  putWord(NO_ID);
  collectedCount = 0;
}

static txSlot *pushLabel(txMachine *the, uint32_t id) {
  txSlot *label = fxNewHostObject(the, noteCollected);
  label->next->value.host.data = (void *)(uintptr_t)id;
  return label;
}

static bool pushIfAlive(txMachine *the, uint32_t id) {
  txSlot *instance = entryAt(&standIns, id)->instance;
  if (instance) mxPushReference(instance);
  return instance;
}

void pushStandIn(txMachine *the, uint32_t id, txSlot *prototype) {
  if (pushIfAlive(the, id)) return;
  txSlot *instance = pushLabel(the, id);
  instance->value.instance.prototype = prototype;
  standIns.entries[id].instance = instance;
}

/* A function's first slots are XS's own, so its number is on its home object, which is collected with it. */
void pushStandInFunction(txMachine *the, uint32_t id) {
  if (pushIfAlive(the, id)) return;
  txSlot *function = fxNewHostFunction(the, callHost, 0, XS_NO_ID, XS_NO_ID);
  txSlot *label = pushLabel(the, id);
  mxFunctionInstanceHome(function)->value.home.object = label;
  mxPop();
  standIns.entries[id].instance = function;
}

uint32_t standInIdOf(txSlot *instance) {
  txSlot *first = instance->next;
  if (!first) return NO_ID;
  if (first->kind == XS_CALLBACK_KIND && first->value.callback.address == callHost)
    return standInIdOf(mxFunctionInstanceHome(instance)->value.home.object);
  bool isLabel = first->kind == XS_HOST_KIND && first->value.host.variant.destructor == noteCollected;
  return isLabel ? (uintptr_t)first->value.host.data : NO_ID;
}

void holdStandIn(txMachine *the, uint32_t id, bool isHeld) {
  joinRoots(the);
  Entry *entry = entryAt(&standIns, id);
  entry->isHeld = isHeld && entry->instance;
}

uint32_t lend(txMachine *the, txSlot *instance) {
  uint32_t firstFree = loans.count;
  for (uint32_t id = loans.count; id--;) {
    if (loans.entries[id].instance == instance) return id;
    if (!loans.entries[id].instance) firstFree = id;
  }
  joinRoots(the);
  *entryAt(&loans, firstFree) = (Entry){ instance, true };
  return firstFree;
}

txSlot *loanedObject(uint32_t id) {
  return loans.entries[id].instance;
}

void forgetLoan(uint32_t id) {
  loans.entries[id] = (Entry){ NULL, false };
}
