/** How each chip sleeps, and what it draws. docs/battery.md gives the source of each current. */
import { type ChipName, span } from "./chips.js";

/** In mA. The radio's are what it adds to the chip's own. */
export interface Currents {
  /** The CPU runs. */
  readonly active: number;
  /** The CPU waits for an interrupt. */
  readonly idle: number;
  readonly lightSleep: number;
  readonly deepSleep: number;
  readonly joining: number;
  readonly connected: number;
  readonly sending: number;
  readonly receiving: number;
  /** What the rest of the board draws all the time: its regulator, its sensors and its LEDs. */
  readonly board: number;
}

export interface ChipPower {
  readonly currents: Currents;
  readonly hasLightSleep: boolean;
  /** The pins that can end a deep sleep. */
  readonly wakePins: readonly number[];
  readonly retainedBytes: number;
}

/** The whole chip's mA, as a datasheet gives them. */
type Sheet = [active: number, idle: number, lightSleep: number, deepSleep: number, send?: number, receive?: number];

/** `connected` is what listening for beacons adds, on average. */
function currents(
  [active, idle, lightSleep, deepSleep, send = idle, receive = idle]: Sheet,
  connected: number,
): Currents {
  const receiving = receive - idle;
  const radio = { joining: receiving, connected, sending: send - idle, receiving };
  return { active, idle, lightSleep, deepSleep, ...radio, board: 0 };
}

function esp32(sheet: Sheet, connected: number, wakePins: number[]): ChipPower {
  return {
    currents: currents(sheet, connected),
    hasLightSleep: true,
    wakePins,
    retainedBytes: 2048,
  };
}

export const CHIP_POWER: Readonly<Record<ChipName, ChipPower>> = {
  esp32: esp32([68, 30, 0.8, 0.01, 379, 112], 3.9, [0, 2, 4, ...span(12, 15), ...span(25, 27), ...span(32, 39)]),
  esp32s2: esp32([32, 28, 0.75, 0.025, 310, 63], 2.1, span(0, 21)),
  esp32s3: esp32([65.9, 47.6, 0.24, 0.008, 340, 88], 2.3, span(0, 21)),
  esp32c3: esp32([28, 21, 0.13, 0.005, 335, 84], 0.9, span(0, 5)),
  esp32c6: esp32([38, 28, 0.18, 0.007, 354, 78], 0.6, span(0, 7)),
  esp32h2: esp32([17, 13, 0.085, 0.007], 0, span(8, 14)),
  esp8266: {
    currents: currents([15, 15, 0.9, 0.02, 170, 56], 1.2),
    hasLightSleep: false,
    wakePins: [],
    retainedBytes: 352,
  },
};
