/* A boot after the first starts from a copy of memory, so that nothing is compiled or preloaded again. */
#include <unistd.h>

#include "emulator.h"

/* board.ld and start.S */
extern uint32_t dataStart[], lastingStart[], lastingEnd[], stackBottom[], __heap_start[];
void reset(void) __attribute__((noreturn));

static struct {
  /* It lies at the end of the C heap. NULL until it has been made. */
  uint32_t *copy;
  uint32_t count;
} restarts LASTING;

static void copyMemory(bool isRestoring) {
  uint32_t *ranges[][2] = { { dataStart, lastingStart }, { lastingEnd, stackBottom }, { __heap_start, restarts.copy } };
  uint32_t *copy = restarts.copy;
  for (size_t index = 0; index < sizeof ranges / sizeof *ranges; index++) {
    uint32_t *start = ranges[index][0];
    size_t words = ranges[index][1] - start;
    memcpy(isRestoring ? start : copy, isRestoring ? copy : start, words * sizeof *copy);
    copy += words;
  }
}

void prepareRestarts(void) {
  uint32_t *end = sbrk(0);
  size_t words = (lastingStart - dataStart) + (stackBottom - lastingEnd) + (end - __heap_start);
  if (sbrk(words * sizeof *end) != end) endRun(END_CRASH, 0, "the program is too large to boot twice");
  restarts.copy = end;
  copyMemory(false);
}

void restart(void) {
  restarts.count++;
  reset();
}

uint32_t resumeAfterRestart(void) {
  if (restarts.count) copyMemory(true);
  return 1 + restarts.count;
}
