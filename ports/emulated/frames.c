/* The board's only output: frames of a kind, a 32-bit size and that many bytes, so no text can pose as a frame. */
#include "cpu.h"
#include "emulator.h"

static void sendBytes(const void *bytes, uint32_t size) {
  for (const char *next = bytes; size;) {
    int sent = cpuWrite(next, size);
    if (sent <= 0) cpuPowerOff();
    next += sent;
    size -= sent;
  }
}

static void sendHeader(uint8_t kind, uint32_t size) {
  uint8_t header[] = { kind, size, size >> 8, size >> 16, size >> 24 };
  sendBytes(header, sizeof header);
}

void sendFrame(uint8_t kind, const void *bytes, uint32_t size) {
  uint32_t saved = xsRtosBoardMask();
  sendHeader(kind, size);
  sendBytes(bytes, size);
  xsRtosBoardUnmask(saved);
}

void endRun(EndReason reason, int32_t code, const char *detail) {
  xsRtosBoardMask();
  struct {
    uint32_t reason;
    int32_t code;
    double milliseconds, instructions;
  } end = { reason, code, boardMilliseconds(), boardInstructions() };
  sendHeader(FRAME_END, sizeof end + strlen(detail));
  sendBytes(&end, sizeof end);
  sendBytes(detail, strlen(detail));
  cpuPowerOff();
}

void boardTrap(uint32_t cause, uint32_t address) {
  char detail[64];
  snprintf(detail, sizeof detail, "CPU exception %lu at 0x%08lx", (unsigned long)cause, (unsigned long)address);
  endRun(END_CRASH, 0, detail);
}
