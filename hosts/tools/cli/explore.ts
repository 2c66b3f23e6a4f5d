import { type Command, InvalidArgumentError, Option } from "commander";
import { formatDuration } from "../../project/durations.js";
import {
  BOUNDS,
  type Bounds,
  DEFAULT_DURATION,
  DEFAULT_RUNS,
  INJECTABLE,
  type Injectable,
  MAX_SEED,
} from "../../inspect/explorer/variation.js";
import {
  firmwareArgument,
  numberFrom,
  settingsArgument,
  simulatedTargetOption,
  timeUpTo,
  typeCheckOption,
} from "./arguments.js";
import type { BoardChoice, Unchosen } from "./board-choice.js";

export interface ExploreCommandOptions extends Bounds, BoardChoice {
  runs: number;
  for?: number;
  allowDrops?: boolean;
  inject?: Injectable[];
  firstSeed: number;
  devices?: string;
  typeCheck: boolean;
}

function timeOption(flag: string, description: string, { usual, max }: { usual: number; max: number }): Option {
  return new Option(`${flag} <time>`, description).argParser(timeUpTo(max)).default(usual, formatDuration(usual));
}

function addInjectable(text: string, chosen: Injectable[] = []): Injectable[] {
  const named = text.split(",").flatMap((name) => {
    const meant = INJECTABLE.filter((each) => [each, "all"].includes(name.trim()));
    if (meant.length > 0) return meant;
    throw new InvalidArgumentError(`Give all, or some of ${INJECTABLE.join(", ")}, with commas between.`);
  });
  return [...chosen, ...named];
}

export function addExploreCommand(program: Command): void {
  const { maxStall, maxJitter, maxSlowdown } = BOUNDS;
  program
    .command("explore")
    .description("look for races: run a firmware many times, with the timing that varies on a real chip")
    .addArgument(firmwareArgument())
    .addArgument(settingsArgument())
    .addOption(simulatedTargetOption())
    .option("--runs <count>", "how many seeds to try", numberFrom(1, MAX_SEED, "whole number"), DEFAULT_RUNS)
    .option(
      "--for <time>",
      "stop each run after this much of the firmware's time, not counting deep sleep " +
        `(default: ${formatDuration(DEFAULT_DURATION)}, not counting light sleep or long waits either)`,
      timeUpTo(),
    )
    .option("--devices <file>", "a script for the simulated devices, as for xs-rtos run")
    .option(
      "--first-seed <seed>",
      "where the seeds start, so that CI jobs can take a range each",
      numberFrom(0, MAX_SEED, "whole number"),
      1,
    )
    .addOption(timeOption("--max-stall", "the longest stall by the collector or the event loop", maxStall))
    .addOption(timeOption("--max-jitter", "how late an interrupt or a callback may come", maxJitter))
    .option(
      "--max-slowdown <factor>",
      "how many times dearer or cheaper a task's steps may be",
      numberFrom(maxSlowdown.min, maxSlowdown.max),
      maxSlowdown.usual,
    )
    .option("--inject <failures>", `also inject these, or all: ${INJECTABLE.join(",")}`, addInjectable)
    .option("--allow-drops", "pass a run that drops interrupt events, bytes or other data")
    .addOption(typeCheckOption())
    .action(async (file: string, settings: string[], given: Unchosen<ExploreCommandOptions>) => {
      const { chooseBoard } = await import("./board-choice.js");
      const options = { ...given, ...chooseBoard(file, given, settings) };
      process.exitCode = await (await import("./explore-in-node.js")).exploreFile(file, options);
    });
}
