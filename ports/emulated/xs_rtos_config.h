/* An emulated board runs all of its code from RAM. */
#define XS_RTOS_ISR_CODE

int heapUnclaimedBytes(void);
#define XS_RTOS_UNCLAIMED_HEAP(the) ((void)(the), heapUnclaimedBytes())
