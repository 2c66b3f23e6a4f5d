/* The radio's power and the name servers. A name in brackets is Espressif's function, and not our macro. */
#include <string.h>

#include "osapi.h"
#include "user_interface.h"

#include "lwip/err.h"
#include "lwip/dns.h"

/* As a length of sleep, it means until woken. */
#define FOR_EVER 0xFFFFFFF
/* A forced sleep begins only once the SDK is idle, so none is asked for between a leave and a join that follows it. */
#define SLEEP_AFTER_MS 10
#define MODULES 2

XsRtosWiFi xsRtosWiFi;
static wifi_event_handler_cb_t handlers[MODULES];
static os_timer_t sleepTimer;
static bool isAsleep, isJoining;

/* NULL_MODE alone leaves the receiver on. */
static void forceSleep(void *unused) {
  (void)unused;
  wifi_fpm_set_sleep_type(MODEM_SLEEP_T);
  wifi_fpm_open();
  wifi_fpm_do_sleep(FOR_EVER);
  isAsleep = true;
}

bool xsRtosSetMode(uint8_t mode) {
  if (mode == NULL_MODE) xsRtosWiFi.orders++;
  if (isAsleep && mode == NULL_MODE) return true;
  os_timer_disarm(&sleepTimer);
  if (mode == NULL_MODE) {
    os_timer_setfn(&sleepTimer, forceSleep, NULL);
    os_timer_arm(&sleepTimer, SLEEP_AFTER_MS, 0);
  } else if (isAsleep) {
    isAsleep = false;
    wifi_fpm_do_wakeup();
    wifi_fpm_close();
  }
  return (wifi_set_opmode_current)(mode);
}

void xsRtosBeStation(void) {
  if (!xsRtosChipRadioIsOn()) xsRtosSetMode(STATION_MODE);
}

bool xsRtosSetNetwork(struct station_config *config) {
  xsRtosBeStation();
  memcpy(xsRtosWiFi.password, config->password, XS_RTOS_PASSWORD_BYTES);
  xsRtosWiFi.wasRefused = false;
  xsRtosWiFi.orders++;
  isJoining = true;
  return (wifi_station_set_config_current)(config);
}

static void hear(System_Event_t *event) {
  if (event->event == EVENT_STAMODE_DISCONNECTED) {
    int reason = event->event_info.disconnected.reason;
    /* Word of leaving the last network can come after the next join has begun, and would pass for its failure. */
    if (isJoining && reason == REASON_ASSOC_LEAVE) return;
    xsRtosWiFi.wasRefused = reason == REASON_MIC_FAILURE || reason == REASON_4WAY_HANDSHAKE_TIMEOUT ||
                            reason == REASON_AUTH_FAIL || reason == REASON_HANDSHAKE_TIMEOUT;
  }
  if (event->event == EVENT_STAMODE_CONNECTED) isJoining = false;
  for (int index = 0; index < MODULES && handlers[index]; index++) handlers[index](event);
}

/* None is ever removed: the older module's does nothing once its last instance has closed. */
void xsRtosAddWiFiHandler(wifi_event_handler_cb_t handler) {
  if (handler) handlers[handlers[0] && handlers[0] != handler] = handler;
  (wifi_set_event_handler_cb)(hear);
}

bool xsRtosChipRadioIsOn(void) {
  return wifi_get_opmode() != NULL_MODE;
}

void xsRtosChipRadioOff(void) {
  xsRtosWiFi.orders++;
  isJoining = false;
  if (wifi_get_opmode() & STATION_MODE) wifi_station_disconnect();
  if (!(wifi_get_opmode() & SOFTAP_MODE)) xsRtosSetMode(NULL_MODE);
}

/* Without DHCP, lwIP's table holds a public server that nobody chose, or those of an earlier network. */
uint32_t xsRtosChipNameServer(int index) {
  struct ip_info own;
  if (!xsRtosChipRadioIsOn() || !wifi_get_ip_info(STATION_IF, &own) || !own.ip.addr) return 0;
  uint32_t server = wifi_station_dhcpc_status() == DHCP_STARTED ? dns_getserver(index).addr : 0;
  return server || index > 0 ? server : own.gw.addr;
}

bool xsRtosChipReadsAfterReset(void) {
  return false;
}
