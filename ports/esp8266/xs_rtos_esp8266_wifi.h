/*
 * The SDK's two Wi-Fi modules know nothing of the radio's sleep, and each takes the one handler of events for itself.
 * So their calls come here first, and whichever needs the radio wakes it.
 */
#ifndef XS_RTOS_ESP8266_WIFI_H
#define XS_RTOS_ESP8266_WIFI_H

#include "xs_rtos_network.h"

/* xs_rtos_esp8266_network.c. */
void xsRtosBeStation(void);
bool xsRtosSetMode(uint8_t mode);
bool xsRtosSetNetwork(struct station_config *config);
void xsRtosAddWiFiHandler(wifi_event_handler_cb_t handler);

#define wifi_set_opmode_current(mode) xsRtosSetMode(mode)
#define wifi_station_set_config_current(config) xsRtosSetNetwork(config)
#define wifi_set_event_handler_cb(handler) xsRtosAddWiFiHandler(handler)
#define wifi_station_disconnect() (xsRtosWiFi.orders++, wifi_station_disconnect())
#define wifi_station_scan(config, callback) (xsRtosBeStation(), wifi_station_scan(config, callback))
#define wifi_station_set_hostname(name) (xsRtosBeStation(), wifi_station_set_hostname(name))
#define wifi_station_dhcpc_stop() (xsRtosBeStation(), wifi_station_dhcpc_stop())
#define wifi_station_dhcpc_start() (xsRtosBeStation(), wifi_station_dhcpc_start())

#endif
