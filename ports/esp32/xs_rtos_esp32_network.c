/* The radio's power, the name servers and the date. */
#include <string.h>
#include <sys/time.h>

/* Only firmware with Wi-Fi has these, and light sleep and the root manifest must not link it for the rest. */
#pragma weak esp_wifi_get_mode
#pragma weak esp_wifi_disconnect
#pragma weak esp_wifi_stop
#pragma weak esp_event_handler_register
#pragma weak WIFI_EVENT
#pragma weak esp_netif_get_default_netif
#pragma weak esp_netif_get_ip_info
#pragma weak esp_netif_get_dns_info

#include "esp_wifi.h"

XsRtosWiFi xsRtosWiFi;
bool xsRtosWiFiIsMade, xsRtosWiFiIsStarted;

static bool isRefusal(int reason) {
  switch (reason) {
    case WIFI_REASON_MIC_FAILURE:
    case WIFI_REASON_4WAY_HANDSHAKE_TIMEOUT:
    case WIFI_REASON_AUTH_FAIL:
    case WIFI_REASON_HANDSHAKE_TIMEOUT:
    /* The network needs a password and was given none, or the reverse. */
    case WIFI_REASON_NO_AP_FOUND_W_COMPATIBLE_SECURITY:
    case WIFI_REASON_NO_AP_FOUND_IN_AUTHMODE_THRESHOLD:
      return true;
    default:
      return false;
  }
}

static void hear(void *unused, esp_event_base_t base, int32_t event, void *data) {
  (void)unused, (void)base;
  const wifi_event_sta_disconnected_t *ending = data;
  if (event == WIFI_EVENT_STA_DISCONNECTED) xsRtosWiFi.wasRefused = isRefusal(ending->reason);
}

/* Handlers of any event run in the order of their registering, so this one runs before the SDK's tell the machine. */
void xsRtosWatchWiFi(void) {
  esp_event_handler_register(WIFI_EVENT, ESP_EVENT_ANY_ID, hear, NULL);
}

void xsRtosNoteJoin(const uint8_t *password) {
  memcpy(xsRtosWiFi.password, password, XS_RTOS_PASSWORD_BYTES);
  xsRtosWiFi.wasRefused = false;
  xsRtosWiFi.orders++;
}

static wifi_mode_t startedMode(void) {
  wifi_mode_t mode;
  return xsRtosWiFiIsStarted && esp_wifi_get_mode(&mode) == ESP_OK ? mode : WIFI_MODE_NULL;
}

bool xsRtosChipRadioIsOn(void) {
  return startedMode() != WIFI_MODE_NULL;
}

void xsRtosChipRadioOff(void) {
  xsRtosWiFi.orders++;
  if (!xsRtosWiFiIsStarted) return;
  /* With its interface down first, a stop keeps a static address. */
  esp_wifi_disconnect();
  if (!(startedMode() & WIFI_MODE_AP)) esp_wifi_stop();
}

static uint32_t givenServer(esp_netif_t *interface, int index) {
  esp_netif_dns_info_t server = { 0 };
  bool isGiven = esp_netif_get_dns_info(interface, ESP_NETIF_DNS_MAIN + index, &server) == ESP_OK;
  return isGiven && server.ip.type == ESP_IPADDR_TYPE_V4 ? server.ip.u_addr.ip4.addr : 0;
}

/* Of the interface that packets leave by, which may be Ethernet. Setting a static address clears the servers. */
uint32_t xsRtosChipNameServer(int index) {
  esp_netif_t *interface = esp_netif_get_default_netif ? esp_netif_get_default_netif() : NULL;
  esp_netif_ip_info_t own;
  if (!interface || esp_netif_get_ip_info(interface, &own) != ESP_OK || !own.ip.addr) return 0;
  uint32_t server = givenServer(interface, index);
  return server || index > 0 ? server : own.gw.addr;
}

void xsRtosChipSetDate(uint64_t date) {
  const struct timeval time = { date / 1000000, date % 1000000 };
  settimeofday(&time, NULL);
}

bool xsRtosChipReadsAfterReset(void) {
  return true;
}
