/*
 * The SDK's two Wi-Fi modules each believe that they alone start the driver, and ECMA-419's that it never stops. So
 * their calls come here first. The driver and its interface are made once and kept, and a join or a scan starts it.
 */
#ifndef XS_RTOS_ESP32_WIFI_H
#define XS_RTOS_ESP32_WIFI_H

#ifdef __cplusplus
extern "C" {
#endif

#include "xs_rtos_network.h"

/* xs_rtos_esp32_network.c. */
extern bool xsRtosWiFiIsMade, xsRtosWiFiIsStarted;
void xsRtosWatchWiFi(void);
void xsRtosNoteJoin(const uint8_t *password);

#define XS_RTOS_STATION esp_netif_get_handle_from_ifkey("WIFI_STA_DEF")

static inline esp_err_t xsRtosWiFiInit(const wifi_init_config_t *config) {
  if (xsRtosWiFiIsMade) return ESP_OK;
  esp_err_t result = esp_wifi_init(config);
  xsRtosWiFiIsMade = result == ESP_OK;
  if (xsRtosWiFiIsMade) xsRtosWatchWiFi();
  return result;
}

static inline esp_err_t xsRtosWiFiDeinit(void) {
  return ESP_OK;
}

static inline esp_netif_t *xsRtosCreateStation(void) {
  return XS_RTOS_STATION ? XS_RTOS_STATION : esp_netif_create_default_wifi_sta();
}

static inline void xsRtosDestroyInterface(void *interface) {
  if (interface != XS_RTOS_STATION) esp_netif_destroy_default_wifi(interface);
}

static inline esp_err_t xsRtosWiFiStart(void) {
  esp_err_t result = esp_wifi_start();
  if (result == ESP_OK) xsRtosWiFiIsStarted = true;
  return result;
}

static inline esp_err_t xsRtosWiFiStop(void) {
  xsRtosWiFi.orders++;
  xsRtosWiFiIsStarted = false;
  return esp_wifi_stop();
}

static inline void xsRtosBeStation(void) {
  wifi_mode_t mode;
  if (esp_wifi_get_mode(&mode) == ESP_OK && mode == WIFI_MODE_NULL) esp_wifi_set_mode(WIFI_MODE_STA);
}

/* A join is known by this, and not by esp_wifi_connect, which the older module repeats by itself. */
static inline esp_err_t xsRtosWiFiSetConfig(wifi_interface_t interface, wifi_config_t *config) {
  if (interface != WIFI_IF_STA || !config->sta.ssid[0]) return esp_wifi_set_config(interface, config);
  xsRtosNoteJoin(config->sta.password);
  xsRtosBeStation();
  esp_err_t result = esp_wifi_set_config(interface, config);
  if (!xsRtosWiFiIsStarted) xsRtosWiFiStart();
  return result;
}

static inline esp_err_t xsRtosWiFiScanStart(const wifi_scan_config_t *config, bool waits) {
  xsRtosBeStation();
  if (!xsRtosWiFiIsStarted) xsRtosWiFiStart();
  return esp_wifi_scan_start(config, waits);
}

static inline esp_err_t xsRtosWiFiDisconnect(void) {
  xsRtosWiFi.orders++;
  return esp_wifi_disconnect();
}

#define esp_wifi_init xsRtosWiFiInit
#define esp_wifi_deinit xsRtosWiFiDeinit
#define esp_netif_create_default_wifi_sta xsRtosCreateStation
#define esp_netif_destroy_default_wifi xsRtosDestroyInterface
#define esp_wifi_start xsRtosWiFiStart
#define esp_wifi_stop xsRtosWiFiStop
#define esp_wifi_set_config xsRtosWiFiSetConfig
#define esp_wifi_scan_start xsRtosWiFiScanStart
#define esp_wifi_disconnect xsRtosWiFiDisconnect
/* See xs_rtos_network.c. */
#define xs_wifi_set_mode xsRtosSdkSetWiFiMode

#ifdef __cplusplus
}
#endif

#endif
