/* The fake ESP32's Wi-Fi driver, which refuses what ESP-IDF's does, and the scenarios that need it. */
#include "esp32.h"

#include <string.h>
#include <sys/time.h>

#include "xs_rtos_network.h"

#define ADDRESS(last) (0x0004A8C0u | (uint32_t)(last) << 24)

esp_event_base_t WIFI_EVENT = "WIFI_EVENT";
bool wifiIsStarted;
static bool isInitialised, isConnected, hasStation;
static wifi_mode_t mode;
static esp_event_handler_t handler;
static esp_netif_t station;
static struct timeval date;

esp_err_t esp_wifi_init(const wifi_init_config_t *config) { return isInitialised = true, ESP_OK; }
esp_err_t esp_wifi_get_mode(wifi_mode_t *result) { return *result = mode, isInitialised ? ESP_OK : ESP_ERR_INVALID_STATE; }
esp_err_t esp_wifi_set_mode(wifi_mode_t next) { return mode = next, ESP_OK; }
esp_err_t esp_wifi_start(void) { return wifiIsStarted = isInitialised, ESP_OK; }
esp_err_t esp_wifi_disconnect(void) { return isConnected = false, ESP_OK; }
esp_err_t esp_wifi_stop(void) { return wifiIsStarted = isConnected = false, ESP_OK; }
static esp_err_t ifStation(void) { return wifiIsStarted && mode & WIFI_MODE_STA ? ESP_OK : ESP_ERR_INVALID_STATE; }
static esp_err_t esp_wifi_connect(void) { return isConnected = ifStation() == ESP_OK, ifStation(); }
esp_err_t esp_wifi_scan_start(const wifi_scan_config_t *config, bool waits) { return ifStation(); }
esp_err_t esp_wifi_set_config(wifi_interface_t interface, wifi_config_t *config) { return ESP_OK; }
esp_netif_t *esp_netif_get_handle_from_ifkey(const char *key) { return hasStation ? &station : NULL; }
esp_netif_t *esp_netif_get_default_netif(void) { return esp_netif_get_handle_from_ifkey(""); }
esp_netif_t *esp_netif_create_default_wifi_sta(void) { return CHECK(!hasStation), hasStation = true, &station; }
void esp_netif_destroy_default_wifi(void *interface) { hasStation = false; }
esp_err_t esp_netif_get_ip_info(esp_netif_t *interface, esp_netif_ip_info_t *own) { return *own = interface->own, ESP_OK; }
int settimeofday(const struct timeval *time, const struct timezone *zone) { return date = *time, 0; }

esp_err_t esp_netif_get_dns_info(esp_netif_t *interface, int type, esp_netif_dns_info_t *server) {
  return *server = interface->servers[type], ESP_OK;
}

esp_err_t esp_event_handler_register(esp_event_base_t base, int32_t event, esp_event_handler_t next, void *argument) {
  CHECK(!handler && event == ESP_EVENT_ANY_ID);
  return handler = next, ESP_OK;
}

/* From here on the calls are those that the SDK's modules make, and come to the port first. */
#include "xs_rtos_esp32_wifi.h"

/* Both modules start so, and the older one whether or not the other has. */
void startWiFi(void) {
  const wifi_init_config_t config = 0;
  CHECK(esp_netif_create_default_wifi_sta() == &station && esp_wifi_init(&config) == ESP_OK);
  esp_wifi_set_mode(WIFI_MODE_STA);
  esp_wifi_start();
}

static void stopAsOlderModule(void) {
  esp_wifi_disconnect();
  esp_wifi_stop();
  esp_wifi_deinit();
  esp_netif_destroy_default_wifi(&station);
}

static bool joins(const char *password) {
  wifi_config_t config = { .sta = { .ssid = "Home" } };
  memcpy(config.sta.password, password, strlen(password));
  esp_wifi_set_config(WIFI_IF_STA, &config);
  return esp_wifi_connect() == ESP_OK && xsRtosChipRadioIsOn();
}

static void offAndOn(void) {
  xsRtosChipRadioOff();
  CHECK(!xsRtosChipRadioIsOn() && !isInitialised);
  startWiFi();
  CHECK(joins("secret"));
  xsRtosChipRadioOff();
  CHECK(!wifiIsStarted && !xsRtosChipRadioIsOn());
  /* The older module's own retry, and its clearing of the credentials. */
  esp_wifi_set_config(WIFI_IF_STA, &(wifi_config_t){ 0 });
  CHECK(esp_wifi_connect() != ESP_OK && !wifiIsStarted);
  CHECK(joins("secret"));
  xsRtosChipRadioOff();
  CHECK(esp_wifi_scan_start(NULL, false) == ESP_OK && xsRtosChipRadioIsOn());
}

static void bothModules(void) {
  startWiFi();
  startWiFi();
  stopAsOlderModule();
  CHECK(!xsRtosChipRadioIsOn() && hasStation && joins(""));
  esp_wifi_set_mode(WIFI_MODE_NULL);
  CHECK(!xsRtosChipRadioIsOn() && joins(""));
  esp_wifi_set_mode(WIFI_MODE_STA | WIFI_MODE_AP);
  xsRtosChipRadioOff();
  CHECK(!isConnected && xsRtosChipRadioIsOn());
}

static bool isRefusal(int reason) {
  handler(NULL, WIFI_EVENT, WIFI_EVENT_STA_DISCONNECTED, &(wifi_event_sta_disconnected_t){ reason });
  return xsRtosWiFi.wasRefused;
}

static void attempts(void) {
  const char *longest = "0123456789012345678901234567890123456789012345678901234567890123";
  startWiFi();
  CHECK(joins(longest) && !strcmp(xsRtosWiFi.password, longest));
  CHECK(!isRefusal(WIFI_REASON_NO_AP_FOUND) && isRefusal(WIFI_REASON_4WAY_HANDSHAKE_TIMEOUT));
  uint32_t orders = xsRtosWiFi.orders;
  CHECK(joins("short") && !strcmp(xsRtosWiFi.password, "short") && !xsRtosWiFi.wasRefused);
  CHECK(xsRtosWiFi.orders > orders);
  orders = xsRtosWiFi.orders;
  esp_wifi_scan_start(NULL, false);
  CHECK(xsRtosWiFi.orders == orders);
  esp_wifi_disconnect();
  CHECK(xsRtosWiFi.orders > orders);
}

static void nameServers(void) {
  CHECK(!xsRtosChipNameServer(0));
  startWiFi();
  station.servers[0].ip.u_addr.ip4.addr = ADDRESS(53);
  station.servers[1].ip.u_addr.ip4.addr = ADDRESS(54);
  CHECK(!xsRtosChipNameServer(0));
  station.own = (esp_netif_ip_info_t){ { ADDRESS(2) }, { ADDRESS(1) } };
  CHECK(xsRtosChipNameServer(0) == ADDRESS(53) && xsRtosChipNameServer(1) == ADDRESS(54));
  station.servers[1].ip.type = ESP_IPADDR_TYPE_V6;
  station.servers[0].ip.u_addr.ip4.addr = 0;
  CHECK(xsRtosChipNameServer(0) == ADDRESS(1) && !xsRtosChipNameServer(1));
}

static void dates(void) {
  xsRtosChipSetDate(4000000000 * SECOND + 250 * MS);
  CHECK(date.tv_sec == 4000000000 && date.tv_usec == 250000);
}

const Scenario networkScenarios[] = {
  { "the radio stays off until a join or a scan", offAndOn },
  { "either Wi-Fi module works after the other, and an access point outlasts a leave", bothModules },
  { "an attempt's password is kept, a refusal of it is told, and orders are counted", attempts },
  { "the name servers are DHCP's, or else the gateway", nameServers },
  { "the date is set with its fraction, after 2038", dates },
  { 0 },
};
