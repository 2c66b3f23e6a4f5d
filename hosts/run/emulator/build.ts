import { readdirSync, readFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { PACKAGE_ROOT } from "../../project/package-files.js";
import { type Board, type BoardName, boardNamed, JOB_OFFSET } from "./boards.js";
import { cached, entryName } from "./cache.js";
import { ENGINE_INTEGRITY, engineSource } from "./engine-source.js";
import { requireTools, runTool } from "./tools.js";

export type Progress = (message: string) => void;

const PORTS = join(PACKAGE_ROOT, "ports");

/** The board compiles its own copy of the first, and has no use for the rest. */
const OMITTED_ENGINE_FILES = ["xsDefaults.c", "xsLockdown.c", "xsProfile.c", "xsSnapshot.c", "xsmc.c"];

function commonFlags(board: Board): string[] {
  // Without the release build type, picolibc copies memory a byte at a time.
  const library = [`--specs=${board.specs}`, "--picolibc-buildtype=release"];
  const code = ["-Os", "-std=gnu99", "-fno-strict-aliasing", "-ffunction-sections", "-fdata-sections"];
  return [...library, ...code, ...board.flags, '-DXSPLATFORM="xs_platform.h"'];
}

function includeFlags(source: string): string[] {
  return [
    ...["sources", "includes", "platforms"].flatMap((folder) => ["-isystem", join(source, folder)]),
    ...["emulated", "common"].flatMap((folder) => ["-I", join(PORTS, folder)]),
  ];
}

function filesIn(folder: string, pattern: RegExp): string[] {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** Compiles into `folder` on every core, and returns the objects' names. No compiler is left running if one fails. */
async function compileAll(
  board: Board,
  files: string[],
  flagsFor: (file: string) => string[],
  folder: string,
  onCompiled?: (count: number) => void,
): Promise<string[]> {
  const objectOf = (file: string): string => `${basename(file)}.o`;
  const waiting = [...files];
  const failures: unknown[] = [];
  let count = 0;
  const work = async (): Promise<void> => {
    for (let file; !failures.length && (file = waiting.shift());) {
      await runTool(
        board.compiler,
        [...commonFlags(board), ...flagsFor(file), "-c", file, "-o", objectOf(file)],
        folder,
      );
      onCompiled?.(++count);
    }
  };
  await Promise.all(
    Array.from({ length: availableParallelism() }, () => work().catch((error) => failures.push(error))),
  );
  if (failures.length) throw failures[0];
  return files.map(objectOf);
}

async function buildEngine(name: BoardName, draft: string, onProgress: Progress): Promise<void> {
  const board = boardNamed(name);
  const source = await engineSource(onProgress);
  const files = filesIn(join(source, "sources"), /\.c$/).filter(
    (file) => !OMITTED_ENGINE_FILES.includes(basename(file)),
  );
  const flags = [...includeFlags(source), ...board.engineFlags, "-w"];
  const report = (count: number): void => {
    if (count % 5 === 0 || count === files.length)
      onProgress(`Compiling XS for ${name}, once only: ${count}/${files.length}`);
  };
  report(0);
  const objects = await compileAll(board, files, () => flags, draft, report);
  await runTool(`${board.compiler}-ar`, ["rcs", "xs.a", ...objects], draft);
  await Promise.all(objects.map((object) => rm(join(draft, object))));
}

function linkFlags(board: Board): string[] {
  const addresses = { ram: board.ramAddress, job: board.ramAddress + JOB_OFFSET, resetAddress: board.resetAddress };
  return [
    "-nostartfiles",
    ...Object.entries(addresses).map(([symbol, address]) => `-Wl,--defsym=${symbol}=${address}`),
  ];
}

/** The path of the board's image, built on first use. XS is cached apart from the rest, which builds in seconds. */
export async function buildBoard(name: BoardName, onProgress: Progress = () => {}): Promise<string> {
  const board = boardNamed(name);
  requireTools(name);
  const files = ["common", "emulated", "emulated/channel", `emulated/${name}`].flatMap((folder) =>
    filesIn(join(PORTS, folder), /\.(c|h|S|ld)$/),
  );
  const engineEntry = entryName(`${name}-xs`, [
    ENGINE_INTEGRITY,
    await runTool(board.compiler, ["--version"]),
    commonFlags(board),
    board.engineFlags,
    OMITTED_ENGINE_FILES,
    readFileSync(join(PORTS, "emulated", "xs_platform.h"), "utf8"),
  ]);
  const warnings = ["-Wall", "-Wextra"];
  // A CPU's own folder stands in for the chip's ROM, which is tuned for speed.
  const romFlags = ["-O2"];
  const contents = files.map((file) => [basename(file), readFileSync(file, "utf8")]);

  return cached(entryName(name, [engineEntry, linkFlags(board), romFlags, contents]), "board.elf", async (draft) => {
    const engine = await cached(engineEntry, "xs.a", (engineDraft) => buildEngine(name, engineDraft, onProgress));
    const flags = [...includeFlags(await engineSource(onProgress)), ...warnings];
    onProgress(`Linking the ${name} board`);
    const flagsFor = (file: string): string[] => (basename(dirname(file)) === name ? [...flags, ...romFlags] : flags);
    const objects = await compileAll(
      board,
      files.filter((file) => /\.[cS]$/.test(file)),
      flagsFor,
      draft,
    );
    const script = ["-T", join(PORTS, "emulated", "board.ld")];
    await runTool(
      board.compiler,
      [...commonFlags(board), ...linkFlags(board), ...script, ...objects, engine, "-lm", "-o", "board.elf"],
      draft,
    );
    await Promise.all(objects.map((object) => rm(join(draft, object))));
  });
}
