/** One description of each target, for the simulator, the emulated boards and the build. */
import { UserError } from "../user-error.js";
import { type Board, ESP32_BOARDS, ESP8266_BOARDS, PLAIN_ESP32, PLAIN_ESP8266, type Provider } from "./boards.js";
import { type Chip, CHIPS } from "./chips.js";
import type { Creation } from "./creation.js";

export type { Chip, Creation, Provider };

export interface TargetDescription {
  /** As `--target` takes it. */
  readonly name: string;
  /** For mcconfig's `-p`. */
  readonly platform: string;
  readonly chip: Chip;
  readonly creation: Creation;
  readonly device: Provider;
}

interface Family {
  readonly platform: string;
  readonly plain: Board;
  readonly boards: ReadonlyMap<string, Board>;
}

const ESP8266: Family = { platform: "esp", plain: PLAIN_ESP8266, boards: ESP8266_BOARDS };
const FAMILIES = new Map<string, Family>([
  ["esp32", { platform: "esp32", plain: PLAIN_ESP32, boards: ESP32_BOARDS }],
  ["esp8266", ESP8266],
  ["esp", ESP8266],
]);

/** The SDK has no board of the S2's own name. This one is Espressif's development kit. */
const ALIASES = new Map([["esp32/esp32s2", "esp32/saola_wroom"]]);

export const SIMULATED_TARGETS =
  "esp32, esp32/esp32s2, esp32/esp32s3, esp32/esp32c3, esp32/esp32c6, esp32/esp32h2, esp8266, or FAMILY/BOARD";

/** Undefined for a name that has no description, such as a platform that only `build` knows. */
export function findTarget(text: string): TargetDescription | undefined {
  const name = text.toLowerCase();
  const [familyName, boardName, ...rest] = (ALIASES.get(name) ?? name).split("/");
  const family = FAMILIES.get(familyName);
  const board = boardName === undefined ? family?.plain : family?.boards.get(boardName);
  if (!family || !board || rest.length > 0) return undefined;
  const { chip, creation, ...device } = board;
  const platform = boardName === undefined ? family.platform : `${family.platform}/${boardName}`;
  return { name, platform, chip: CHIPS[chip], creation, device };
}

export function describeTarget(text: string): TargetDescription {
  const target = findTarget(text);
  if (target) return target;
  const [familyName] = text.toLowerCase().split("/");
  const boards = FAMILIES.get(familyName)?.boards;
  const choices = boards
    ? `The boards of ${familyName} are ${[...boards.keys()].sort().join(", ")}.`
    : `The choices are ${SIMULATED_TARGETS}.`;
  throw new UserError(`There is no target ${JSON.stringify(text)} to simulate. ${choices}`);
}
