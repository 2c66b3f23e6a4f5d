/* The log's buffer, on either fake chip. */
#include <string.h>

#include "chip.h"
#include "xs_rtos_host.h"
#include "xs_rtos_log.h"

static char wanted[sizeof console];

static void printLine(int number, int length) {
  char line[1024];
  snprintf(line, sizeof line, "%0*d", length, number);
  xsRtosChipPrint(line);
  strcat(strcat(wanted, line), "\r\n");
}

static void neverWaits(void) {
  boot();
  for (int round = 0; round < 20; round++) {
    uint64_t before = chipTime;
    printLine(round, 500);
    xsRtosChipWrite("traced ", false);
    strcat(wanted, "traced ");
    printLine(round, 1);
    CHECK(chipTime == before && strlen(console) < strlen(wanted));
    runEventLoop(60 * MS);
    CHECK(!strcmp(console, wanted));
  }
}

static void floodIsCounted(void) {
  boot();
  for (int line = 0; line < 100; line++) printLine(line, 98);
  CHECK(!chipTime);
  runEventLoop(SECOND);
  char *notice = strstr(console, "\r\nxs-rtos: the log dropped ");
  int dropped, kept = notice - console;
  CHECK(notice && sscanf(notice, "\r\nxs-rtos: the log dropped %d bytes", &dropped) == 1 && mentions(notice, "log_bytes"));
  /* A carriage return is not counted. */
  CHECK(kept >= XS_RTOS_LOG_BYTES && !strncmp(console, wanted, kept) && kept - kept / 100 + dropped == 100 * 99);
  xsRtosChipPrint("after");
  runEventLoop(SECOND);
  CHECK(mentions(notice, "manifest\r\nafter\r\n"));
}

static void faultLosesNothing(void) {
  boot();
  for (int line = 0; line < 60; line++) printLine(line, 98);
  *wanted = 0;
  xsRtosLogWaits = true;
  for (int line = 0; line < 60; line++) printLine(line, 99);
  CHECK(restartsDuring(xsRtosChipRestart) && !chipUnsentBytes());
  CHECK(mentions(console, "the log dropped") && mentions(console, wanted));
}

static void stalledConsole(void) {
  boot();
  consoleIsStalled = true;
  printLine(0, 500);
  CHECK(restartsDuring(xsRtosChipRestart) && chipTime < SECOND);
}

const Scenario logScenarios[] = {
  { "the log waits for no wire, and keeps its order", neverWaits },
  { "a flood of the log keeps its start, and says how much was dropped", floodIsCounted },
  { "a fault's report is whole after a flood, and has left before the restart", faultLosesNothing },
  { "a stalled console does not prevent a restart", stalledConsole },
  { 0 },
};
