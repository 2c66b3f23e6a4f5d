/* A test program runs the check that its argument names, and prints "passed" or the first failure. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition, ...) \
  do { \
    if (condition) break; \
    printf("line %d: %s: ", __LINE__, #condition); \
    printf(__VA_ARGS__); \
    exit(1); \
  } while (0)

#define RUN_IF_NAMED(check) \
  if (argc == 2 && !strcmp(argv[1], #check)) return check(), puts("passed"), 0

/* SplitMix64, from a fixed seed. */
static uint64_t randomBits(void) {
  static uint64_t state;
  uint64_t bits = state += 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

static uint32_t randomBelow(uint32_t limit) {
  return randomBits() % limit;
}
