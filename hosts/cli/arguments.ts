import { InvalidArgumentError, Option } from "commander";

/** A parser for commander. `Number` alone would take an empty value as 0. */
export function numberFrom(
  min: number,
  max: number,
  kind: "number" | "whole number" = "number",
): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (value >= min && value <= max && (kind === "number" || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`Give a ${kind} from ${min} to ${max}.`);
  };
}

/** Over a century, and still exact to a microsecond. */
export const milliseconds = numberFrom(0, 2 ** 42);

export function generatorsOption(): Option {
  return new Option("--generators", "on a board, run tasks as generators in place of fibers, as the simulator does");
}
