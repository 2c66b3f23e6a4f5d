/* The natives of native-uart.ts. A firmware with no SerialPort names none, and the linker drops all of this. */
#include "xs_rtos_uart.h"

#include "xs_rtos_bindings.h"

/* Weak, since a firmware has it only if it includes Serial. */
void xs_serial_destructor(void *data) __attribute__((weak));

static int uartArgument(txMachine *the) {
  return xsRtosIntegerArgument(the, 0, "port", 0, xsRtosChipUartCount() - 1);
}

/* (serial). A class is known by its destructor. */
void xs_rtos_is_chip_serial(txMachine *the) {
  const txSlot *serial = xsRtosArgument(the, 0);
  const txSlot *host = serial->kind == XS_REFERENCE_KIND ? serial->value.reference->next : NULL;
  bool hasHooks = host && host->kind == XS_HOST_KIND && host->flag & XS_HOST_HOOKS_FLAG;
  fxBoolean(the, mxResult,
    hasHooks && xs_serial_destructor && host->value.host.variant.hooks->destructor == xs_serial_destructor);
}

void xs_rtos_has_fixed_uart_pins(txMachine *the) {
  fxBoolean(the, mxResult, xsRtosChipUartCount() == 1);
}

/* (uart, dataBits, parity, stopBits) */
void xs_rtos_set_up_uart(txMachine *the) {
  xsRtosChipSetUpUart(uartArgument(the), xsRtosIntegerArgument(the, 1, "dataBits", 7, 8),
    xsRtosIntegerArgument(the, 2, "parity", XS_RTOS_PARITY_NONE, XS_RTOS_PARITY_ODD),
    xsRtosIntegerArgument(the, 3, "stopBits", 1, 2));
}

/* (uart) */
void xs_rtos_take_uart_errors(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipTakeUartErrors(uartArgument(the)));
}

/* (uart) */
void xs_rtos_uart_unsent(txMachine *the) {
  fxInteger(the, mxResult, xsRtosChipUartUnsent(uartArgument(the)));
}
