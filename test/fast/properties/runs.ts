/**
 * fast-check's parameters. `count` is the full number of runs, which PROPERTY_SCALE multiplies: by default by a tenth,
 * and in CI by 1. To hunt for bugs, raise it further and set PROPERTY_SEED.
 */
export function runs(count: number, seed: number) {
  const { PROPERTY_SCALE = 0.1, PROPERTY_SEED = 0 } = process.env;
  const numRuns = Math.ceil(count * Number(PROPERTY_SCALE));
  // Unbiased, because fast-check otherwise favours the short arrays in which nothing meets.
  return { unbiased: true, numRuns, seed: seed + 1000 * Number(PROPERTY_SEED) };
}
