/*
 * A preemption point is `if (due) yield`, the cheapest test that XS can run, so ISRs store straight
 * into the slots behind the kernel's module variables. XS never moves a slot.
 */
#ifndef XS_RTOS_FLAGS_H
#define XS_RTOS_FLAGS_H

#include "xsAll.h"

/*
 * The word of the one boolean variable that the function `reader` closes over, proved by calling it.
 * Throws otherwise.
 */
volatile int32_t *xsRtosFindFlag(txMachine *the, txSlot *reader);

#endif
