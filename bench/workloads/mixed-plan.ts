/** What the two versions of the mixed workload share. Times are in ms. */
"use preload";

export interface Sensor {
  readonly address: number;
  readonly conversionTime: number;
}

export const TRIGGER = 0;
export const DATA = 7;
export const BUS_TIMEOUT = 50;
export const LOGGER_TIMEOUT = 1000;
/** Samples before the measurement begins. */
export const WARM_UP = 4;

export function sensors(): Sensor[] {
  return [
    { address: 1, conversionTime: 47 },
    { address: 2, conversionTime: 71 },
  ];
}

/** The driver answers with the register's number plus one, and a sensor adds its address. */
export function isReading(value: unknown): boolean {
  return value === DATA + 2 || value === DATA + 3;
}
