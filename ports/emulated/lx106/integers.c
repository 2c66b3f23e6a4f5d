/* Division subtracts an underestimate of the quotient, good to about 13 bits, until nothing is left. */
#include "arithmetic.h"

typedef struct {
  uint32_t quotient, remainder;
} Division;

typedef struct {
  uint64_t quotient, remainder;
} LongDivision;

INLINE Division divide(uint32_t dividend, uint32_t divisor) {
  Division result = { 0, dividend };
  if (dividend < divisor || !divisor) return result;
  int divisorZeros = __builtin_clz(divisor);
  uint32_t inverse = reciprocal(divisor << divisorZeros >> 16);
  do {
    int zeros = __builtin_clz(result.remainder);
    uint32_t part = (result.remainder << zeros >> 16) * inverse >> (31 - divisorZeros + zeros);
    if (!part) part = 1;
    result.quotient += part;
    result.remainder -= part * divisor;
  } while (result.remainder >= divisor);
  return result;
}

static LongDivision divideLong(uint64_t dividend, uint64_t divisor) {
  LongDivision result = { 0, dividend };
  if (dividend < divisor || !divisor) return result;
  int divisorZeros = __builtin_clzll(divisor);
  uint32_t inverse = reciprocal(divisor << divisorZeros >> 48);
  do {
    int zeros = __builtin_clzll(result.remainder), scale = divisorZeros - zeros - 31;
    uint32_t part = (uint32_t)(result.remainder << zeros >> 48) * inverse;
    if (scale < 0) {
      part >>= -scale;
      scale = 0;
    }
    if (!part) part = 1;
    result.quotient += (uint64_t)part << scale;
    result.remainder -= multiplyLong(divisor, part) << scale;
  } while (result.remainder >= divisor);
  return result;
}

uint32_t HELPER(udivsi3)(uint32_t a, uint32_t b) {
  return divide(a, b).quotient;
}

uint32_t HELPER(umodsi3)(uint32_t a, uint32_t b) {
  return divide(a, b).remainder;
}

int32_t HELPER(divsi3)(int32_t a, int32_t b) {
  uint32_t quotient = divide(a < 0 ? -(uint32_t)a : (uint32_t)a, b < 0 ? -(uint32_t)b : (uint32_t)b).quotient;
  return (a ^ b) < 0 ? -quotient : quotient;
}

uint64_t HELPER(udivdi3)(uint64_t a, uint64_t b) {
  return divideLong(a, b).quotient;
}

uint64_t HELPER(umoddi3)(uint64_t a, uint64_t b) {
  return divideLong(a, b).remainder;
}

int64_t HELPER(divdi3)(int64_t a, int64_t b) {
  uint64_t quotient = divideLong(a < 0 ? -(uint64_t)a : (uint64_t)a, b < 0 ? -(uint64_t)b : (uint64_t)b).quotient;
  return (a ^ b) < 0 ? -quotient : quotient;
}

uint64_t HELPER(umulsidi3)(uint32_t a, uint32_t b) {
  return multiplyWide(a, b);
}

uint64_t HELPER(muldi3)(uint64_t a, uint64_t b) {
  return multiplyLong(a, (uint32_t)b) + ((uint64_t)((uint32_t)a * (uint32_t)(b >> 32)) << 32);
}
