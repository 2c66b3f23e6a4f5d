/** `--battery` and `--current`, and the estimate that they add to the end of a run. */
import { InvalidArgumentError } from "commander";
import { formatRoughly } from "../../project/durations.js";
import type { Energy } from "../../world/energy.js";
import { CURRENT_NAMES } from "../../project/targets/currents.js";
import { formatShare, formatTable, MAX_NAME_IN_TABLE, printable } from "../../project/text.js";
import { UserError } from "../../project/user-error.js";
import { numberFrom } from "./arguments.js";
import { printNote } from "./output.js";
import type { RunOptions } from "./run-once.js";

type EnergyFlags = Pick<RunOptions, "battery" | "current" | "target">;

const LISTED_REASONS = 8;

export function addCurrent(text: string, currents: Record<string, number> = {}): Record<string, number> {
  const [name, value = ""] = text.split("=");
  if (CURRENT_NAMES.some((each) => each === name)) return { ...currents, [name]: numberFrom(0, 1e6)(value) };
  throw new InvalidArgumentError(`Give NAME=MA, where NAME is one of ${CURRENT_NAMES.join(", ")}.`);
}

const wantsEstimate = ({ battery, current }: EnergyFlags): boolean => battery !== undefined || current !== undefined;

export function checkEnergyFlags(flags: EnergyFlags): void {
  if (wantsEstimate(flags) && !flags.target)
    throw new UserError("An estimate of energy needs the chip's currents. Add --target, such as esp32/esp32c3.");
}

export function reportEnergyAtExit(flags: EnergyFlags, estimate: () => Energy): void {
  if (wantsEstimate(flags)) process.once("exit", () => printNote(`\n${formatEnergy(estimate(), flags)}`));
}

const rounded = (value: number): string => String(Number(value.toPrecision(3)));
const timeOf = (ms: number): string => (ms < 60_000 ? `${(ms / 1000).toFixed(3)} s` : formatRoughly(ms));

export function formatEnergy(energy: Energy, { battery, current }: EnergyFlags): string {
  const { times, radioTimes, charges, boots, board, meanCurrent, batteryLife, awake } = energy;
  const total = Object.values(charges).reduce((sum, charge) => sum + charge);
  const row = (name: string, time: string, charge: number): string[][] =>
    charge > 0 ? [[name, time, rounded(charge), formatShare(charge / total)]] : [];
  const rows = [
    ["state", "time", "mAh", "share"],
    ...row("active", timeOf(times.active), charges.active),
    ...row("idle", timeOf(times.idle), charges.idle),
    ...row("light sleep", timeOf(times.lightSleep), charges.lightSleep),
    ...row("deep sleep", timeOf(times.deepSleep), charges.deepSleep),
    ...(times.off > 0 ? [["off", timeOf(times.off)]] : []),
    ...row("booting", `${boots} ${boots === 1 ? "boot" : "boots"}`, charges.booting),
    ...(Object.keys(radioTimes) as (keyof typeof radioTimes)[]).flatMap((name) =>
      row(`radio ${name}`, timeOf(radioTimes[name]), charges[name]),
    ),
    ["the board", "", rounded(charges.board), formatShare(charges.board / total || 0)],
  ];
  const reasons = awake
    .slice(0, LISTED_REASONS)
    .map(({ reason, time }) => [printable(reason, 2 * MAX_NAME_IN_TABLE), timeOf(time)]);
  const ofBoard = `The board's ${board.current} mA is ${board.basis}. Give yours as --current board=MA.`;
  const life = batteryLife === undefined ? "" : `, so ${battery} mAh last about ${rounded(batteryLife)} days`;
  return [
    formatTable(rows),
    ...(reasons.length > 0 ? [formatTable([["kept awake by", "time"], ...reasons])] : []),
    ...(current?.board === undefined ? [ofBoard] : []),
    `Estimate: the mean current is ${rounded(meanCurrent)} mA${life}.`,
  ].join("\n\n");
}
