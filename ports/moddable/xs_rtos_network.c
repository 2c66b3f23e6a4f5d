/* The natives of native-network.ts and network-setup.js. A firmware with neither names none, and the linker drops them. */
#include "xs_rtos_network.h"

#include "xs_rtos_bindings.h"

void xs_rtos_radio_is_on(txMachine *the) {
  fxBoolean(the, mxResult, xsRtosChipRadioIsOn());
}

void xs_rtos_radio_off(txMachine *the) {
  xsRtosChipRadioOff();
}

void xs_rtos_radio_password(txMachine *the) {
  fxString(the, mxResult, xsRtosWiFi.password);
}

void xs_rtos_radio_was_refused(txMachine *the) {
  fxBoolean(the, mxResult, xsRtosWiFi.wasRefused);
}

void xs_rtos_radio_orders(txMachine *the) {
  xsRtosReturnNumber(the, xsRtosWiFi.orders);
}

/* (index) */
void xs_rtos_name_server(txMachine *the) {
  xsRtosReturnNumber(the, xsRtosChipNameServer(xsRtosIntegerArgument(the, 0, "index", 0, XS_RTOS_NAME_SERVERS - 1)));
}

/* (ms) */
void xs_rtos_set_date(txMachine *the) {
  xsRtosChipSetDate(fxToNumber(the, xsRtosArgument(the, 0)) * 1000);
}

void xs_rtos_reads_after_reset(txMachine *the) {
  fxBoolean(the, mxResult, xsRtosChipReadsAfterReset());
}

#if ESP32
/* The older module's setter, as xs_rtos_esp32_wifi.h renames it. Its "off" stops only a radio that it started. */
void xsRtosSdkSetWiFiMode(txMachine *the) __attribute__((weak));
#define MODE_OFF (-5)

/* (mode) */
__attribute__((weak)) void xs_wifi_set_mode(txMachine *the) {
  xsRtosSdkSetWiFiMode(the);
  if (fxToInteger(the, mxArgv(0)) == MODE_OFF) xsRtosChipRadioOff();
}
#endif
