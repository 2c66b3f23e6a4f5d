/*
 * Between the board's microseconds and the kernel's milliseconds. These chips have no
 * double-precision unit, and a library division would cost several times the rest of `now()`.
 */
#ifndef XS_RTOS_TIME_H
#define XS_RTOS_TIME_H

#include <stdint.h>

/* Exactly `microseconds / 1000.0`, for up to 2^53 microseconds (285 years). */
double xsRtosToMilliseconds(uint64_t microseconds);

/* Rounds up, so that converting back never gives less. 0 for a negative time, and UINT64_MAX from 2^43 ms on. */
uint64_t xsRtosToMicroseconds(double milliseconds);

#endif
