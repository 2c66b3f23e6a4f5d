/** fast-check's parameters. To hunt for bugs, set PROPERTY_SCALE to multiply the runs, and PROPERTY_SEED. */
export function runs(count: number, seed: number) {
  const { PROPERTY_SCALE = 1, PROPERTY_SEED = 0 } = process.env;
  // Unbiased, because fast-check otherwise favours the short arrays in which nothing meets.
  return { unbiased: true, numRuns: count * Number(PROPERTY_SCALE), seed: seed + 1000 * Number(PROPERTY_SEED) };
}
