/** The calendar clock. */

/** 1 January 2025. A clock that nobody has set starts from 1970 on an ESP32, and from 1995 on an ESP8266. */
const EARLIEST = 1_735_689_600_000;

/** Whether the clock has been set since the chip last forgot the time, by whatever means. */
export function isClockSet(): boolean {
  return Date.now() >= EARLIEST;
}
