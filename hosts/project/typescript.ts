/** TypeScript, for code that the simulator and --help load too, and that must not make them wait for it. */
import { createRequire } from "node:module";
import type TS from "typescript";

/** Undefined until `loadTypeScript` has been called. */
export let ts: typeof TS;

export function loadTypeScript(): void {
  ts ??= createRequire(import.meta.url)("typescript");
}
