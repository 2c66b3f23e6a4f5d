/** Clean-ups of the optional parts of the kernel, so that stopping a firmware need not import them all. */
let cleanUps: (() => void)[] | null = null;

export function onStop(cleanUp: () => void): void {
  (cleanUps ??= []).push(cleanUp);
}

export function runCleanUps(): void {
  const all = cleanUps;
  cleanUps = null;
  all?.forEach((cleanUp) => cleanUp());
}
