/* The C library's side of `Date`. Without devices it starts at the epoch, as on a chip whose time has not been set. */
#include "channel/channel.h"

enum { DAY_SECONDS = 86400 };

int readDate(c_timeval *time, void *zone) {
  (void)zone;
  int64_t milliseconds = job.hasDevices ? channelDateMilliseconds() : (int64_t)boardMilliseconds();
  time->tv_sec = milliseconds / 1000;
  time->tv_usec = milliseconds % 1000 * 1000;
  return 0;
}

struct tm *localtime(const time_t *time) {
  static struct tm local;
  time_t shifted = *time + channelZoneSeconds();
  return gmtime_r(&shifted, &local);
}

/* XS passes fields that are in range, of a year from 1970 to 2037. */
time_t mktime(struct tm *local) {
  /* In years that start in March, the leap day comes last. */
  int month = (local->tm_mon + 10) % 12, year = local->tm_year + 1900 - month / 10;
  int days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + local->tm_mday - 719469;
  return (time_t)days * DAY_SECONDS + local->tm_hour * 3600 + local->tm_min * 60 + local->tm_sec - channelZoneSeconds();
}
