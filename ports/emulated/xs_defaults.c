/* XS's table of optional features, set as Moddable's linker sets it: functions have no `name` or `length` property. */
#include "emulator.h"

#define fxNewFunctionLength NULL
#define fxNewFunctionName NULL
#define fxCaptureErrorStack captureStackWithLines

#include "xsDefaults.c"
