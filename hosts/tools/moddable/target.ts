/** What `--target` names: one of mcconfig's platforms, and perhaps a board. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ESP32_BOARDS, ESP8266_BOARDS } from "../../project/targets/boards.js";
import { findTarget } from "../../project/targets/index.js";

export type Chip = "esp32" | "esp8266";

export interface Target {
  /** For mcconfig's `-p`. */
  readonly platform: string;
  /** The folder of its native port. Without one, the kernel runs on Moddable's Timer. */
  readonly chip?: Chip;
}

interface Family extends Target {
  readonly boards?: readonly string[];
}

const ESP8266: Family = { platform: "esp", chip: "esp8266", boards: [...ESP8266_BOARDS.keys()] };
const FAMILIES = new Map<string, Family>([
  ["esp32", { platform: "esp32", chip: "esp32", boards: [...ESP32_BOARDS.keys()] }],
  ["esp8266", ESP8266],
  ["esp", ESP8266],
  ...["sim", "lin", "mac", "win", "pico", "nrf52", "zephyr"].map((platform) => [platform, { platform }] as const),
]);

export const TARGET_CHOICES =
  "esp32, esp32/esp32s3, esp32/esp32c3, esp32/esp32c6, esp8266, sim, pico, nrf52, zephyr, or FAMILY/BOARD";

function installedBoards(platform: string): string[] {
  const sdk = process.env.MODDABLE;
  const folder = sdk && join(sdk, "build/devices", platform, "targets");
  return folder && existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
}

export function parseTarget(text: string): Target {
  const [, name = "", board] = /^(\w+)(?:\/([\w.-]+))?$/.exec(text.toLowerCase()) ?? [];
  const family = FAMILIES.get(name);
  if (!family) throw new Error(`The choices are ${TARGET_CHOICES}.`);
  if (!board) return family;
  const described = findTarget(text);
  if (described) return { platform: described.platform, chip: family.chip };

  const boards = new Set([...(family.boards ?? []), ...installedBoards(family.platform)]);
  if (boards.size && !boards.has(board)) throw new Error(`The boards of ${name} are ${[...boards].sort().join(", ")}.`);
  return { platform: `${family.platform}/${board}`, chip: family.chip };
}
