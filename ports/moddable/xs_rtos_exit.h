/*
 * A release build's fxAbort ends in c_exit, which drops the status and restarts. The SDK's own abort hook misses
 * stack overflows and needs free heap. So each chip has a header that the SDK's xsPlatform.c finds in place of one
 * of the vendor's, and that adds this one.
 */
#ifdef c_exit
#include <stdbool.h>
#undef c_exit
bool xsRtosTakesRejection(void *the, int status, bool atOnce);
void xsRtosAborted(void *the, int status) __attribute__((noreturn));
#define c_exit(status) (xsRtosTakesRejection(the, status, false) ? (void)0 : xsRtosAborted(the, status))
#endif
