import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";
import { CLI, succeed } from "../../support/commands.js";
import { folderWith, linkPackages } from "../../support/folders.js";

const project = folderWith({
  "package.json": { type: "module", jest: { preset: "xs-rtos", cacheDirectory: ".cache" } },
  "main.ts": `import { delay, Mutex, preemptible, spawn } from "xs-rtos";
    import { twice } from "./twice.js";
    interface Unused {}
    export default function main(): void {
      const lock = new Mutex();
      spawn({}, function* () {
        for (let count = 1; count < 3; count++) {
          yield* delay(1); // stop
        }
        let count = twice(3);
        yield* lock.withLock(() => {
          count++; // stop
        });
        yield* preemptible(() => twice(count + 1));
      });
    }`,
  "twice.ts": `export function twice(count: number): number {
      return Math.abs(2 * count); // stop
    }`,
  "main.test.js": `import { simulate } from "xs-rtos/simulator"; import main from "./main.js";
    test("runs", () => simulate(main).runFor(10));`,
});
linkPackages(project, ["xs-rtos"]);

const stop = (file: string, line: number, count: number) =>
  `stopped at ${pathToFileURL(join(project, file))}:${line} with ${count}`;

test.each([
  ["run", [CLI, "run", "main.ts"]],
  ["jest", [join(PACKAGE_ROOT, "node_modules/jest/bin/jest.js"), "--runInBand"]],
])(
  "under %s, a breakpoint stops on its line each time that the line runs",
  async (_name, command) => {
    const flags = ["--inspect=127.0.0.1:0", "--require", join(import.meta.dirname, "debugger.cjs")];
    const { stdout } = await succeed(project, process.execPath, [...flags, ...command]);
    expect(stdout.match(/^stopped at .*/gm)).toEqual([
      stop("main.ts", 8, 1),
      stop("main.ts", 8, 2),
      stop("twice.ts", 2, 3),
      stop("main.ts", 12, 6),
      stop("twice.ts", 2, 8),
    ]);
  },
  300_000,
);
