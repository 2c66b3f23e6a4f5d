import { log, now, type Op, spawn, TIMEOUT } from "xs-rtos";
import { simulate, type Simulation, type SimulationOptions } from "xs-rtos/simulator";

/** Only `spend` takes time unless the options say otherwise, so that a test can name exact instants. */
export function simulateExactly(main: () => unknown, options: SimulationOptions = {}): Simulation {
  return simulate(main, { pointCost: 0, ...options });
}

export async function logOf(main: () => unknown, ms = 100): Promise<readonly string[]> {
  const simulation = simulateExactly(main);
  await simulation.runFor(ms);
  return simulation.logs;
}

export function task<T>(name: string, priority: number, body: () => Op<T>) {
  return spawn({ name, priority }, body);
}

/** Logs behind the time. */
export function note(...values: unknown[]): void {
  log(now(), ...values.map((value) => (value === TIMEOUT ? "timeout" : value)));
}

export function permutations<T>(items: readonly T[]): T[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((item, index) => permutations(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}
