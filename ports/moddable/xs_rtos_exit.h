/*
 * A release build's fxAbort ends in c_exit, which drops the status and restarts. The SDK's own abort hook misses
 * stack overflows and needs free heap. So each chip has a header that the SDK's xsPlatform.c finds in place of one
 * of the vendor's, and that adds this one.
 */
#ifdef c_exit
#undef c_exit
void xsRtosAborted(void *the, int status) __attribute__((noreturn));
#define c_exit(status) xsRtosAborted(the, status)
#endif
