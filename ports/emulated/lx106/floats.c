/* IEEE 754 arithmetic that rounds to the nearest, ties to even, with subnormal numbers. */
#include "arithmetic.h"

#define SIGN ((uint64_t)1 << 63)
#define LEADING_ONE ((uint64_t)1 << 52)
#define INFINITE ((uint64_t)0x7FF << 52)
#define NOT_A_NUMBER (INFINITE | LEADING_ONE >> 1)

typedef union {
  double number;
  uint64_t bits;
} Double;

typedef union {
  float number;
  uint32_t bits;
} Single;

INLINE uint64_t bitsOf(double number) {
  return (Double){ .number = number }.bits;
}

INLINE double numberOf(uint64_t bits) {
  return (Double){ .bits = bits }.number;
}

INLINE int exponentOf(uint64_t bits) {
  return bits >> 52 & 0x7FF;
}

/* Any one that is shifted out sets the lowest bit, which is all that rounding needs to know of them. */
INLINE uint64_t shiftRightSticky(uint64_t value, int count) {
  if (!count) return value;
  return count > 63 ? value != 0 : value >> count | (value << (64 - count) != 0);
}

/* Gives a finite, non-zero number's significand with its leading one at bit 52. */
INLINE uint64_t unpack(uint64_t bits, int *exponent) {
  uint64_t fraction = bits & (LEADING_ONE - 1);
  if ((*exponent = exponentOf(bits))) return fraction | LEADING_ONE;
  int shift = __builtin_clzll(fraction) - 11;
  *exponent = 1 - shift;
  return fraction << shift;
}

/* `significand` has its leading one at bit 62, and so ten bits to round away. */
INLINE double pack(uint64_t sign, int exponent, uint64_t significand) {
  if (exponent >= 0x7FF) return numberOf(sign | INFINITE);
  if (exponent < 1) {
    significand = shiftRightSticky(significand, 1 - exponent);
    exponent = 1;
  }
  significand = (significand + (0x1FF + ((uint32_t)significand >> 10 & 1))) >> 10;
  /* The leading one, and any carry from rounding, add to the exponent. */
  return numberOf((sign | (uint64_t)(exponent - 1) << 52) + significand);
}

double HELPER(adddf3)(double a, double b) {
  uint64_t large = bitsOf(a), small = bitsOf(b);
  if ((large & ~SIGN) < (small & ~SIGN)) {
    large = bitsOf(b);
    small = bitsOf(a);
  }
  if (exponentOf(large) == 0x7FF) return numberOf((large ^ small) == SIGN ? NOT_A_NUMBER : large);
  if (!(small & ~SIGN)) return numberOf(large & ~SIGN ? large : large & small);

  int exponent, smallExponent;
  uint64_t sum = unpack(large, &exponent) << 10;
  uint64_t addend = unpack(small, &smallExponent) << 10;
  addend = shiftRightSticky(addend, exponent - smallExponent);
  if ((large ^ small) & SIGN) {
    sum -= addend;
    if (!sum) return 0;
    int shift = __builtin_clzll(sum) - 1;
    sum <<= shift;
    exponent -= shift;
  } else if ((sum += addend) & SIGN) {
    sum = sum >> 1 | (sum & 1);
    exponent++;
  }
  return pack(large & SIGN, exponent, sum);
}

double HELPER(subdf3)(double a, double b) {
  return HELPER(adddf3)(a, numberOf(bitsOf(b) ^ SIGN));
}

double HELPER(muldf3)(double a, double b) {
  uint64_t sign = (bitsOf(a) ^ bitsOf(b)) & SIGN, x = bitsOf(a) & ~SIGN, y = bitsOf(b) & ~SIGN;
  if (exponentOf(x) == 0x7FF || exponentOf(y) == 0x7FF)
    return numberOf(x > INFINITE || y > INFINITE || !x || !y ? NOT_A_NUMBER : sign | INFINITE);
  if (!x || !y) return numberOf(sign);

  int xExponent, yExponent;
  x = unpack(x, &xExponent);
  y = unpack(y, &yExponent);
  uint64_t low = multiplyWide(x, y);
  uint64_t middle = multiplyWide(x >> 32, y) + multiplyWide(x, y >> 32) + (low >> 32);
  uint64_t high = multiplyWide(x >> 32, y >> 32) + (middle >> 32);
  /* The product's leading one is at bit 104 or 105. */
  uint64_t product = high << 21 | (uint32_t)middle >> 11 | (((uint32_t)middle << 21 | (uint32_t)low) != 0);
  int exponent = xExponent + yExponent - 1022;
  if (!(product >> 62)) {
    product <<= 1;
    exponent--;
  }
  return pack(sign, exponent, product);
}

double HELPER(divdf3)(double a, double b) {
  uint64_t sign = (bitsOf(a) ^ bitsOf(b)) & SIGN, x = bitsOf(a) & ~SIGN, y = bitsOf(b) & ~SIGN;
  if (x > INFINITE || y > INFINITE || (x == y && (!x || x == INFINITE))) return numberOf(NOT_A_NUMBER);
  if (x == INFINITE || !y) return numberOf(sign | INFINITE);
  if (y == INFINITE || !x) return numberOf(sign);

  int xExponent, yExponent;
  uint64_t remainder = unpack(x, &xExponent), divisor = unpack(y, &yExponent), quotient = 0;
  if (remainder < divisor) {
    remainder <<= 1;
    xExponent--;
  }
  /* Five digits of 11 bits. Each is at most one too small, which the next makes up. */
  uint32_t inverse = reciprocal(divisor >> 37);
  for (int count = 0; count < 5; count++) {
    uint32_t digit = (uint32_t)(remainder >> 38) * inverse >> 19;
    remainder = (remainder << 11) - multiplyLong(divisor, digit);
    quotient = (quotient << 11) + digit;
  }
  if (remainder >= divisor) {
    remainder -= divisor;
    quotient++;
  }
  return pack(sign, xExponent - yExponent + 1023, quotient << 7 | (remainder != 0));
}

INLINE double fromMagnitude(uint64_t sign, uint32_t magnitude) {
  if (!magnitude) return 0;
  int zeros = __builtin_clz(magnitude);
  return numberOf((sign | (uint64_t)(1023 + 30 - zeros) << 52) + ((uint64_t)(magnitude << zeros) << 21));
}

double HELPER(floatunsidf)(uint32_t value) {
  return fromMagnitude(0, value);
}

double HELPER(floatsidf)(int32_t value) {
  return value < 0 ? fromMagnitude(SIGN, -(uint32_t)value) : fromMagnitude(0, value);
}

/* Saturates at 2^32. */
INLINE uint32_t wholeMagnitude(uint64_t bits) {
  int exponent = exponentOf(bits) - 1023;
  if (exponent < 0) return 0;
  return exponent > 31 ? UINT32_MAX : ((uint32_t)(bits >> 21) | 0x80000000u) >> (31 - exponent);
}

uint32_t HELPER(fixunsdfsi)(double number) {
  uint32_t magnitude = wholeMagnitude(bitsOf(number));
  return bitsOf(number) & SIGN ? -magnitude : magnitude;
}

int32_t HELPER(fixdfsi)(double number) {
  uint32_t magnitude = wholeMagnitude(bitsOf(number));
  if (bitsOf(number) & SIGN) return magnitude > INT32_MAX ? INT32_MIN : -(int32_t)magnitude;
  return magnitude > INT32_MAX ? INT32_MAX : (int32_t)magnitude;
}

double HELPER(extendsfdf2)(float number) {
  uint32_t bits = (Single){ .number = number }.bits, magnitude = bits & 0x7FFFFFFF;
  uint64_t sign = (uint64_t)(bits >> 31) << 63, widened = (uint64_t)magnitude << 29;
  if (magnitude >= 0x7F800000) return numberOf(sign | INFINITE | widened);
  if (magnitude >= 0x00800000) return numberOf((sign | (uint64_t)(1023 - 127) << 52) + widened);
  /* A subnormal float counts units of 2^-149. */
  return numberOf(magnitude ? bitsOf(fromMagnitude(sign, magnitude)) - ((uint64_t)149 << 52) : sign);
}

float HELPER(truncdfsf2)(double number) {
  uint64_t bits = bitsOf(number);
  uint32_t sign = bits >> 63 << 31;
  int exponent = exponentOf(bits) - 1023 + 127;
  if (exponent >= 0xFF) return (Single){ .bits = sign | ((bits & ~SIGN) > INFINITE ? 0x7FC00000 : 0x7F800000) }.number;
  /* Two bits to round away. */
  uint32_t significand = shiftRightSticky((bits & (LEADING_ONE - 1)) | LEADING_ONE, exponent < 1 ? 28 - exponent : 27);
  significand = (significand + 1 + (significand >> 2 & 1)) >> 2;
  return (Single){ .bits = (sign | (exponent < 1 ? 0 : exponent - 1) << 23) + significand }.number;
}
