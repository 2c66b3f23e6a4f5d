/* The lx106's helpers and the bridge's conversions, against this computer's own arithmetic. */
#include <math.h>

#include "check.h"

#define HELPER(name) soft_##name
#include "../../../../ports/emulated/lx106/floats.c"
#include "../../../../ports/emulated/lx106/integers.c"
#include "xs_rtos_time.h"

#define ROUNDS 2000000

/* Any length, with long runs of zeros and ones, which is where carries and ties hide. */
static uint64_t awkwardBits(void) {
  uint64_t bits = randomBits();
  if (randomBelow(2)) bits <<= randomBelow(64);
  if (randomBelow(2)) bits -= randomBelow(3);
  return bits >> (randomBelow(2) ? randomBelow(64) : 0);
}

static double awkwardNumber(void) {
  static const int bases[] = { 0, 0, 512, 870, 1000, 1023, 1023, 1023, 1135, 1520, 2016 };
  uint64_t exponent = bases[randomBelow(11)] + (randomBelow(4) ? randomBelow(32) : 31 * randomBelow(2));
  uint64_t fraction = randomBelow(16) ? awkwardBits() & (LEADING_ONE - 1) : 0;
  return numberOf((randomBits() & SIGN) | exponent << 52 | fraction);
}

static int same(double a, double b) {
  return isnan(a) ? isnan(b) : bitsOf(a) == bitsOf(b);
}

static void doubles(void) {
  for (int round = 0; round < ROUNDS; round++) {
    double a = awkwardNumber(), b = randomBelow(8) ? awkwardNumber() : numberOf(bitsOf(a) + randomBelow(3) - 1);
    CHECK(same(soft_adddf3(a, b), a + b), "%a %a", a, b);
    CHECK(same(soft_subdf3(a, b), a - b), "%a %a", a, b);
    CHECK(same(soft_muldf3(a, b), a * b), "%a %a", a, b);
    CHECK(same(soft_divdf3(a, b), a / b), "%a %a", a, b);
  }
}

static void conversions(void) {
  for (int round = 0; round < ROUNDS; round++) {
    double number = awkwardNumber();
    uint32_t word = awkwardBits();
    float single = (Single){ .bits = word }.number;
    CHECK(same(soft_truncdfsf2(number), (float)number), "%a", number);
    CHECK(same(soft_extendsfdf2(single), single), "%x", word);
    CHECK(same(soft_floatunsidf(word), word) && same(soft_floatsidf(word), (int32_t)word), "%x", word);
    if (number > -2147483649.0 && number < 2147483648.0) CHECK(soft_fixdfsi(number) == (int32_t)number, "%a", number);
    if (number > -1 && number < 4294967296.0) CHECK(soft_fixunsdfsi(number) == (uint32_t)number, "%a", number);
  }
}

static void integers(void) {
  for (uint32_t top = 1 << 15; top < 1 << 16; top++)
    CHECK(0x80000000u / (top + 1) - reciprocal(top) <= 4, "%u", top);
  for (int round = 0; round < ROUNDS; round++) {
    unsigned long long a = awkwardBits(), b = awkwardBits();
    uint32_t x = a, y = b;
    CHECK(soft_muldi3(a, b) == a * b && soft_umulsidi3(x, y) == (uint64_t)x * y, "%llx %llx", a, b);
    if (b) CHECK(soft_udivdi3(a, b) == a / b && soft_umoddi3(a, b) == a % b, "%llx %llx", a, b);
    if (y) CHECK(soft_udivsi3(x, y) == x / y && soft_umodsi3(x, y) == x % y, "%x %x", x, y);
    if (b && ~b) CHECK(soft_divdi3(a, b) == (int64_t)a / (int64_t)b, "%llx %llx", a, b);
    if (y && ~y) CHECK(soft_divsi3(x, y) == (int32_t)x / (int32_t)y, "%x %x", x, y);
  }
}

static void toMilliseconds(void) {
  for (uint64_t round = 0; round < 2 * ROUNDS; round++) {
    unsigned long long microseconds = round < ROUNDS ? round : awkwardBits() >> 11;
    CHECK(same(xsRtosToMilliseconds(microseconds), microseconds / 1000.0), "%llu", microseconds);
  }
}

static void toMicroseconds(void) {
  CHECK(xsRtosToMicroseconds(INFINITY) == UINT64_MAX && xsRtosToMicroseconds(0x1p43) == UINT64_MAX, "never");
  CHECK(!xsRtosToMicroseconds(0) && !xsRtosToMicroseconds(-5) && xsRtosToMicroseconds(1e-300) == 1, "soon");
  CHECK(xsRtosToMicroseconds(10) == 10000, "a whole number");
  for (int round = 0; round < ROUNDS; round++) {
    double time = randomBelow(2) ? (awkwardBits() >> 12) / 1000.0 : ldexp(randomBits() >> 11, -11 - (int)randomBelow(60));
    uint64_t microseconds = xsRtosToMicroseconds(time);
    CHECK(xsRtosToMilliseconds(microseconds) >= time, "%a is early", time);
    CHECK(!microseconds || xsRtosToMilliseconds(microseconds - 1) <= time, "%a is late", time);
  }
}

int main(int argc, char **argv) {
  RUN_IF_NAMED(doubles);
  RUN_IF_NAMED(conversions);
  RUN_IF_NAMED(integers);
  RUN_IF_NAMED(toMilliseconds);
  RUN_IF_NAMED(toMicroseconds);
  return 2;
}
