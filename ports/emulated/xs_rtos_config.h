/* An emulated board runs all of its code from RAM. */
#define XS_RTOS_ISR_CODE
