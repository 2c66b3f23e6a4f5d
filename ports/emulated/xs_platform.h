/* XS's configuration for both boards: a release build, as on the chips, plus the parser. */
#include <ctype.h>
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define mxRun 1
#define mxParse 1
#define mxNoConsole 1
#define mxBoundsCheck 1
#define mxUnalignedAccess 0
#define mxMisalignedSettersCrash 1
#define mxIntegerDivideOverflowException 0

#define mxUseDefaultBuildKeys 1
#define mxUseDefaultCStackLimit 0
#define mxUseDefaultMachinePlatform 1
#define mxUseDefaultParseScript 1
#define mxUseDefaultSharedChunks 1

#define C_PATH_MAX 256

/* Functions rather than macros, because XS passes them `p++`. */
static inline uint16_t readUnaligned16(const void *address) {
  const uint8_t *bytes = address;
  return bytes[0] | bytes[1] << 8;
}

static inline uint32_t readUnaligned32(const void *address) {
  const uint8_t *bytes = address;
  return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* The C library's seconds end in 2038 on lx106. Neither chip's clock does. */
typedef struct {
  int64_t tv_sec;
  int32_t tv_usec;
} c_timeval;
int readDate(c_timeval *time, void *zone);
#define c_gettimeofday readDate

#define c_read16 readUnaligned16
#define c_read32 readUnaligned32
