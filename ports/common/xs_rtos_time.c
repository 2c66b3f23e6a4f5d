#include "xs_rtos_time.h"

typedef union {
  double number;
  uint64_t bits;
} Double;

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023, MILLISECOND_BITS = 43 };

/* Divides by 1000 with 32-bit multiplications: an estimate from below, then an exact quotient of what is left. */
static uint32_t takeThousands(uint32_t *value) {
  uint32_t estimate = (*value >> 16) * 33554 >> 9;
  uint32_t thousands = estimate + (((*value - estimate * 1000) >> 3) * 33555 >> 22);
  *value -= thousands * 1000;
  return thousands;
}

/* thousandths * 2^64 / 1000, less than 2 short. 2^64 / 1000 is 0x4189374BC6A7EF.9DB2, taken here 16 bits at a time. */
static uint64_t toBinaryFraction(uint32_t thousandths) {
  uint32_t low = thousandths * 0xA7EF + (thousandths * 0x9DB2 >> 16);
  uint32_t middle = thousandths * 0x4BC6 + (low >> 16);
  uint32_t high = thousandths * 0x418937 + (middle >> 16);
  return (uint64_t)high << 32 | middle << 16 | (low & 0xFFFF);
}

double xsRtosToMilliseconds(uint64_t microseconds) {
  uint32_t wraps = microseconds >> 32, rest = (uint32_t)microseconds;
  uint64_t whole = takeThousands(&rest);
  if (wraps) {
    /* 2^32 is 4294967 * 1000 + 296. */
    rest += wraps * 296;
    whole += (uint64_t)wraps * 4294967 + takeThousands(&rest);
  }
  if (!whole) return rest / 1000.0;

  /* A number of thousandths is never within 2^-60 of a tie, so rounding the short fraction half up is exact. */
  int exponent = 63 - __builtin_clzll(whole);
  uint64_t doubled = whole << (FRACTION_BITS + 1 - exponent);
  doubled |= toBinaryFraction(rest) >> (63 - FRACTION_BITS + exponent);
  /* The significand's leading one adds the missing 1 to the exponent. */
  Double result = { .bits = ((uint64_t)(EXPONENT_BIAS - 1 + exponent) << FRACTION_BITS) + ((doubled + 1) >> 1) };
  return result.number;
}

uint64_t xsRtosToMicroseconds(double milliseconds) {
  Double given = { .number = milliseconds };
  if ((int64_t)given.bits <= 0) return 0;
  int exponent = (int)(given.bits >> FRACTION_BITS) - EXPONENT_BIAS;
  if (exponent >= MILLISECOND_BITS) return UINT64_MAX;
  if (exponent < FRACTION_BITS - 63) return 1;
  const uint64_t leadingOne = (uint64_t)1 << FRACTION_BITS;
  uint64_t significand = (given.bits & (leadingOne - 1)) | leadingOne;
  return ((significand * 1000 - 1) >> (FRACTION_BITS - exponent)) + 1;
}
