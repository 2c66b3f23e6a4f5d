/* What `Math.random` draws from: the numbers that hosts/world/random-numbers.ts gives the same boot in Node. */
#include "emulator.h"

static uint32_t state;

static uint32_t mix(uint32_t bits) {
  bits = (bits ^ bits >> 16) * 0x85ebca6b;
  bits = (bits ^ bits >> 13) * 0xc2b2ae35;
  return bits ^ bits >> 16;
}

void seedRandom(uint32_t boot) {
  state = mix(boot);
}

int rand(void) {
  return mix(state += 0x9e3779b9) >> 1;
}
