/* How the channel's parts see each other, and its format, which hosts/run/emulator/channel/wire.ts explains. */
#ifndef WIRE_H
#define WIRE_H

#include "channel.h"

enum {
  REQUEST_TICK, REQUEST_BOOT, REQUEST_DETACH_PIN,
  REQUEST_IMPORT, REQUEST_ATTACH_PIN, REQUEST_SERVE, REQUEST_CALL, REQUEST_NEW, REQUEST_RETURN, REQUEST_THROW,
};
enum { ACTION_RETURN, ACTION_THROW, ACTION_CALL, ACTION_SPEND };
enum {
  STEP_END, STEP_OBJECT, STEP_PROTOTYPE, STEP_PROPERTY, STEP_ACCESSOR, STEP_BYTES,
  STEP_WRITE, STEP_FORGET, STEP_HOLD,
};
enum {
  TAG_UNDEFINED, TAG_NULL, TAG_FALSE, TAG_TRUE, TAG_INTEGER, TAG_NUMBER, TAG_STRING, TAG_GLOBAL,
  TAG_FLASH, TAG_STAND_IN, TAG_LOAN, TAG_ARRAY, TAG_OBJECT, TAG_BYTES,
  /* From the board only. */
  TAG_LOANED_FUNCTION, TAG_BIGINT, TAG_SYMBOL, TAG_MAP, TAG_DATE,
  /* From the host only. */
  TAG_STAND_IN_FUNCTION, TAG_FLASH_STRING, TAG_NAME, TAG_BUILT_IN, TAG_NEW, TAG_CALL,
};
typedef enum { SHAPE_OBJECT, SHAPE_FUNCTION, SHAPE_CLASS } Shape;

#define NO_ID UINT32_MAX

/* link.c */

/* Masks, stops the clock and starts a request. Nothing may allocate in the XS heap or throw until linkEnd. */
void linkBegin(uint8_t request);
/* Sends the request, and waits for the reply. It does not return if the chip has slept or been reset meanwhile. */
void linkExchange(void);
/* Starts the clock, does what the reply's header asks for, and unmasks. The reply's body can still be read. */
void linkEnd(void);
/* Keeps the CPU, with interrupts on, until this time of the firmware's. */
void linkSpendUntil(uint64_t time);

void putBytes(const void *bytes, uint32_t size);
void putByte(uint8_t byte);
void putWord(uint32_t word);
void putText(const char *text);

/* What these point to lasts until the next reply that has a body. */
const uint8_t *takeBytes(uint32_t size);
char *takeText(void);
uint8_t takeByte(void);
uint32_t takeWord(void);

/* `items`, with room for `count` of them. The new room is zeroed. */
void *makeRoom(void *items, uint32_t *capacity, uint32_t count, size_t size);

/* flash.c: the host's classes, functions and constants. They are frozen, and lie outside the heap as if preloaded. */

void flashCreate(txMachine *the, uint32_t id, Shape shape);
txSlot *flashObject(uint32_t id);
/* NO_ID for any other object. */
uint32_t flashIdOf(const txSlot *instance);
/* Appends a property, for the caller to give a value. */
txSlot *flashAddProperty(uint32_t id, txID key, bool isEnumerable);
/* Makes an object that has no property yet a read-only buffer of bytes that are in flash. */
void flashMakeBuffer(uint32_t id, const void *bytes, uint32_t size);
void *flashBytes(const void *bytes, uint32_t size);
char *flashText(const char *text);
txID flashName(txMachine *the, char *name);

/* references.c: what each side holds of the other's. */

/* Pushes the object that stands for the host's object `id`, which is made anew if it has been collected. */
void pushStandIn(txMachine *the, uint32_t id, txSlot *prototype);
void pushStandInFunction(txMachine *the, uint32_t id);
/* NO_ID for any other object. */
uint32_t standInIdOf(txSlot *instance);
/* One that is not held is collected once the firmware has dropped it. */
void holdStandIn(txMachine *the, uint32_t id, bool isHeld);
/* Tells the host which have been. */
void putCollectedStandIns(void);

/* Keeps one of the firmware's objects alive until the host forgets it. */
uint32_t lend(txMachine *the, txSlot *instance);
txSlot *loanedObject(uint32_t id);
void forgetLoan(uint32_t id);

/* encode.c */

typedef struct {
  /* NULL unless the object is a buffer or a view. */
  const char *className;
  txByte *address;
  uint32_t size;
} Bytes;

Bytes bytesOf(txMachine *the, txSlot *instance);
/* Plain data is copied. */
void putValue(txMachine *the, txSlot *value);
/* An object keeps its identity. */
void putReference(txMachine *the, txSlot *value);

/* decode.c */

void pushValue(txMachine *the);
/* Pushes a count's worth of values, and returns the count. */
uint32_t pushArguments(txMachine *the);
void takeSteps(txMachine *the);

/* calls.c */

/* The code of every function that stands for one of the host's. */
void callHost(txMachine *the);

#endif
