/* The fake ESP8266's Wi-Fi, and the scenarios that need it. Its radio sleeps only when it is forced to. */
#include "esp8266.h"

#include <string.h>

#define ADDRESS(last) (0x0004A8C0u | (uint32_t)(last) << 24)

static uint8_t mode;
static int sleepType, dhcp = DHCP_STARTED, heard[2];
static bool maySleep, isAsleep, isConnected;
static wifi_event_handler_cb_t handler;
static struct ip_info own;
static ip_addr_t servers[2];

static bool isStation(void) { return !isAsleep && mode & STATION_MODE; }
uint8_t wifi_get_opmode(void) { return mode; }
bool wifi_set_opmode_current(uint8_t next) { return CHECK(!maySleep), mode = next, true; }
void wifi_fpm_set_sleep_type(int type) { sleepType = type; }
void wifi_fpm_open(void) { maySleep = true; }
void wifi_fpm_close(void) { CHECK(!isAsleep), maySleep = false; }
void wifi_fpm_do_wakeup(void) { isAsleep = false; }
bool wifi_station_set_config_current(struct station_config *config) { return isStation(); }
static bool wifi_station_connect(void) { return isConnected = isStation(); }
bool wifi_station_disconnect(void) { return isConnected = false, true; }
static bool wifi_station_scan(void *config, void *callback) { return isStation(); }
static bool wifi_station_dhcpc_stop(void) { return dhcp = DHCP_STOPPED, isStation(); }
int wifi_station_dhcpc_status(void) { return dhcp; }
bool wifi_get_ip_info(int interface, struct ip_info *result) { return *result = own, true; }
ip_addr_t dns_getserver(int index) { return servers[index]; }
void wifi_set_event_handler_cb(wifi_event_handler_cb_t next) { handler = next; }

void wifi_fpm_do_sleep(uint32_t microseconds) {
  CHECK(mode == NULL_MODE && maySleep && sleepType == MODEM_SLEEP_T && !isConnected && !isAsleep);
  isAsleep = microseconds == 0xFFFFFFF;
}

/* From here on the calls are those that the SDK's modules make, and come to the port first. */
#include "xs_rtos_esp8266_wifi.h"

static void hearAsNewer(System_Event_t *event) { heard[0]++; }
static void hearAsOlder(System_Event_t *event) { heard[1]++; }
static void tell(int event, int reason) { handler(&(System_Event_t){ event, { { reason } } }); }

static bool joins(const char *password) {
  struct station_config config = { "Home" };
  memcpy(config.password, password, strlen(password));
  return wifi_station_set_config_current(&config) && wifi_station_connect() && xsRtosChipRadioIsOn();
}

static bool turnsOff(void) {
  xsRtosChipRadioOff();
  chipAdvance(20 * MS);
  return isAsleep && !xsRtosChipRadioIsOn();
}

static void offAndOn(void) {
  CHECK(turnsOff() && turnsOff());
  wifi_set_opmode_current(STATION_MODE);
  CHECK(!isAsleep && joins("secret") && turnsOff());
  CHECK(joins("secret") && turnsOff());
  CHECK(wifi_station_scan(NULL, NULL) && turnsOff());
  CHECK(wifi_station_dhcpc_stop() && joins(""));
  xsRtosChipRadioOff();
  CHECK(!maySleep && joins("another"));
  chipAdvance(20 * MS);
  CHECK(!isAsleep && wifi_station_disconnect() && wifi_set_opmode_current(NULL_MODE));
  chipAdvance(20 * MS);
  CHECK(isAsleep);
  wifi_set_opmode_current(STATION_MODE | SOFTAP_MODE);
  CHECK(!turnsOff() && !isConnected && mode & SOFTAP_MODE);
}

static void bothModules(void) {
  wifi_set_event_handler_cb(hearAsOlder);
  wifi_set_event_handler_cb(hearAsNewer);
  wifi_set_event_handler_cb(NULL);
  wifi_set_event_handler_cb(hearAsOlder);
  tell(EVENT_STAMODE_CONNECTED, 0);
  CHECK(heard[0] == 1 && heard[1] == 1);
}

static void attempts(void) {
  wifi_set_event_handler_cb(hearAsNewer);
  CHECK(joins("the first") && turnsOff());
  uint32_t orders = xsRtosWiFi.orders;
  CHECK(joins("second") && !strcmp(xsRtosWiFi.password, "second") && xsRtosWiFi.orders > orders);
  tell(EVENT_STAMODE_DISCONNECTED, REASON_ASSOC_LEAVE);
  CHECK(!heard[0]);
  tell(EVENT_STAMODE_DISCONNECTED, REASON_NO_AP_FOUND);
  CHECK(heard[0] == 1 && !xsRtosWiFi.wasRefused);
  tell(EVENT_STAMODE_DISCONNECTED, REASON_4WAY_HANDSHAKE_TIMEOUT);
  CHECK(xsRtosWiFi.wasRefused && joins("third") && !xsRtosWiFi.wasRefused);
  tell(EVENT_STAMODE_CONNECTED, 0);
  tell(EVENT_STAMODE_DISCONNECTED, REASON_ASSOC_LEAVE);
  CHECK(heard[0] == 4);
}

static void nameServers(void) {
  servers[0].addr = ADDRESS(53);
  servers[1].addr = ADDRESS(54);
  CHECK(joins("") && !xsRtosChipNameServer(0));
  own = (struct ip_info){ { ADDRESS(2) }, { ADDRESS(1) } };
  CHECK(xsRtosChipNameServer(0) == ADDRESS(53) && xsRtosChipNameServer(1) == ADDRESS(54));
  wifi_station_dhcpc_stop();
  CHECK(xsRtosChipNameServer(0) == ADDRESS(1) && !xsRtosChipNameServer(1));
  CHECK(turnsOff() && !xsRtosChipNameServer(0));
}

static void dates(void) {
  const uint64_t late = 4000000000 * SECOND + 250 * MS, wanted[] = { late, late - 90 * SECOND };
  for (int index = 0; index < 2; index++) {
    struct modTimeVal time;
    xsRtosChipSetDate(wanted[index]);
    modGetTimeOfDay(&time, NULL);
    CHECK(time.tv_sec * SECOND + time.tv_usec == wanted[index]);
  }
}

const Scenario networkScenarios[] = {
  { "the radio sleeps until either module needs it, and an access point outlasts a leave", offAndOn },
  { "both Wi-Fi modules hear each event", bothModules },
  { "late word of a leave does not fail the next join, and a refused password is told", attempts },
  { "the name servers are DHCP's, or else the gateway", nameServers },
  { "the date is set with its fraction, after 2038 and backwards", dates },
  { 0 },
};
