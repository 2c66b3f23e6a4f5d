/* The natives of recorder.ts. */
#ifndef OFFSTAGE_H
#define OFFSTAGE_H

#include "emulator.h"

#define OFFSTAGE_NATIVES(X) \
  X(xs_offstage_wrap) X(xs_offstage_clock) X(xs_offstage_discount) X(xs_offstage_emit) X(xs_offstage_address)

#define OFFSTAGE_DECLARE_NATIVE(name) void name(txMachine *the);
OFFSTAGE_NATIVES(OFFSTAGE_DECLARE_NATIVE)

/*
 * board.c. Takes that many ticks off the clock, but never so many that it would run backwards, and returns the rest.
 * Called masked.
 */
uint32_t boardDiscount(uint32_t ticks);

#endif
