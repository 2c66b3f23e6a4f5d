/* What a chip supplies for the network port, and for the join at boot. All are called from the machine's task. */
#ifndef XS_RTOS_NETWORK_H
#define XS_RTOS_NETWORK_H

#include <stdbool.h>
#include <stdint.h>

#define XS_RTOS_PASSWORD_BYTES 64
#define XS_RTOS_NAME_SERVERS 2

/* What the SDK's Wi-Fi modules have asked of the vendor's driver, and heard from it. */
typedef struct {
  /* Of the latest attempt to join. It ends with a 0. */
  char password[XS_RTOS_PASSWORD_BYTES + 1];
  volatile bool wasRefused;
  /* Counts the calls that join, leave or turn the radio off. */
  volatile uint32_t orders;
} XsRtosWiFi;

extern XsRtosWiFi xsRtosWiFi;

bool xsRtosChipRadioIsOn(void);
/* Leaves the network. The radio stays on only if the chip is an access point too. A join or a scan starts it again. */
void xsRtosChipRadioOff(void);

/* An IPv4 address in the network's byte order, or 0. Without any from DHCP, the first is the gateway. */
uint32_t xsRtosChipNameServer(int index);

/* In microseconds since 1970. It may be earlier than the clock's reading. */
void xsRtosChipSetDate(uint64_t date);

/* As in src/net/network-port.ts. */
bool xsRtosChipReadsAfterReset(void);

#endif
