/*
 * The ESP8266 has the compiler's division and floating-point helpers in ROM, so Debian's libgcc leaves
 * them out. These stand in. The core multiplies 32 bits by 32 into 32, and counts leading zeros.
 */
#ifndef ARITHMETIC_H
#define ARITHMETIC_H

#include <stdint.h>

/* A test on the developer's computer renames the helpers, to compare them with its own. */
#ifndef HELPER
#define HELPER(name) __##name
#endif

#define INLINE static inline __attribute__((always_inline))

INLINE uint64_t multiplyWide(uint32_t a, uint32_t b) {
  uint32_t aLow = a & 0xFFFF, aHigh = a >> 16, bLow = b & 0xFFFF, bHigh = b >> 16;
  uint32_t first = aHigh * bLow + (aLow * bLow >> 16);
  uint32_t second = aLow * bHigh + (first & 0xFFFF);
  return (uint64_t)(aHigh * bHigh + (first >> 16) + (second >> 16)) << 32 | a * b;
}

/* The low 64 bits of the product. */
INLINE uint64_t multiplyLong(uint64_t a, uint32_t b) {
  return multiplyWide((uint32_t)a, b) + ((uint64_t)((uint32_t)(a >> 32) * b) << 32);
}

/*
 * For `top` from 2^15 to 2^16 - 1: never above 2^31 / (top + 1), and within 4 of it. A straight line,
 * then Newton twice.
 */
INLINE uint32_t reciprocal(uint32_t top) {
  uint32_t divisor = top + 1;
  uint32_t estimate = 92521 - (divisor * 61681 >> 16);
  estimate = estimate * (-(divisor * estimate) >> 16) >> 15;
  return estimate + (estimate * ((0x80000000u - divisor * estimate) >> 8) >> 23);
}

#endif
