/*
 * The channel to the host's simulated devices, as the rest of the board sees it. The board asks and waits for the
 * answer with its clock stopped, so how long the host takes changes nothing. hosts/run/emulator/channel is the other end.
 */
#ifndef CHANNEL_H
#define CHANNEL_H

#include "emulator.h"

#define CHANNEL_NATIVES(X) X(xs_channel_import) X(xs_channel_has_callbacks) X(xs_channel_has_open_inputs)

#define CHANNEL_DECLARE_NATIVE(name) void name(txMachine *the);
CHANNEL_NATIVES(CHANNEL_DECLARE_NATIVE)

/* link.c */

/* The modules are preloaded. Powers the devices on, and leaves in `job.stopAt` the time that the run has left. */
void channelBoot(void);
/* The kernel has started. From now on the devices' clock follows the board's. */
void channelStart(void);
/* From the timer's ISR, at the time that boardSetDevicesTime was given. */
void channelTimerFired(void);
/* Brings the devices, and the watchdog with them, up to the board's time. */
void channelTick(void);
void channelDetachPin(uint8_t source);
/* The firmware's time at which the first of Moddable's timers is due, or XS_RTOS_NEVER. Called masked. */
uint64_t channelNextTimer(void);
/* As xsRtosBoardHostCanWait. */
uint32_t channelCanWait(void);
/* What `Date` reads, and how far local time is ahead of it. */
int64_t channelDateMilliseconds(void);
int32_t channelZoneSeconds(void);

/* calls.c */

/* Throws if the host refuses: its reason may be longer than the messages that XS formats. */
void channelAttachPin(txMachine *the, uint8_t source, int pin, int edge, int pull);
/* Has the host run one callback of its event loop. */
void channelServe(txMachine *the, int unused);

#endif
