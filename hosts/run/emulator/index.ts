export { BOARD_NAMES, type BoardName } from "./boards.js";
export { buildBoard } from "./build.js";
export type { ScriptedEdge } from "./job.js";
export type { Program, ProgramModule } from "./program.js";
export { type BoardOptions, type BoardResult, runOnBoard } from "./run.js";
export { missingTools } from "./tools.js";
