/** The platforms that a target's name can start with. */
import { type Board, ESP32_BOARDS, ESP8266_BOARDS, PLAIN_ESP32, PLAIN_ESP8266 } from "./boards.js";
import { type Chip, CHIPS } from "./chips.js";

export interface Family {
  /** For mcconfig's `-p`. */
  readonly platform: string;
  /** The chip on no board. Without it, the family is built on Moddable's Timer, and simulated as with no target. */
  readonly plain?: Board;
  readonly boards?: ReadonlyMap<string, Board>;
}

const ESP8266: Family = { platform: "esp", plain: PLAIN_ESP8266, boards: ESP8266_BOARDS };

const FAMILIES = new Map<string, Family>([
  ["esp32", { platform: "esp32", plain: PLAIN_ESP32, boards: ESP32_BOARDS }],
  ["esp8266", ESP8266],
  ["esp", ESP8266],
  ...["sim", "lin", "mac", "win", "pico", "nrf52", "zephyr"].map((platform) => [platform, { platform }] as const),
]);

const targetOf = ({ family, name }: Chip): string => (name === family ? name : `${family}/${name}`);

const ALIASES = new Map(Object.values(CHIPS).map((chip) => [targetOf(chip), chip.kit && `${chip.family}/${chip.kit}`]));

const CHIP_TARGETS = Object.values(CHIPS).map(targetOf).join(", ");
export const SIMULATED_TARGETS = `${CHIP_TARGETS}, or FAMILY/BOARD`;
export const BUILT_TARGETS = `${CHIP_TARGETS}, sim, pico, nrf52, zephyr, or FAMILY/BOARD`;

export interface TargetName {
  readonly family: Family;
  /** It need not be one of the family's `boards`. */
  readonly board?: string;
  /** For mcconfig's `-p`. */
  readonly platform: string;
}

/** Takes FAMILY or FAMILY/BOARD apart. */
export function splitTarget(text: string): TargetName | undefined {
  const name = text.toLowerCase();
  const [, familyName = "", board] = /^(\w+)(?:\/([\w.-]+))?$/.exec(ALIASES.get(name) ?? name) ?? [];
  const family = FAMILIES.get(familyName);
  return family && { family, board, platform: board ? `${family.platform}/${board}` : family.platform };
}

export function listBoards(text: string, boards: Iterable<string>): string {
  return `The boards of ${text.toLowerCase().split("/")[0]} are ${[...boards].sort().join(", ")}.`;
}
