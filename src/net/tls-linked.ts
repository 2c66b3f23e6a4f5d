/** A build that has no TLS makes this false, and so drops all the code that only TLS needs. */
export const IS_TLS_LINKED: boolean = true;
