/** One project from `init`, checked by tsc, by an editor's server and by the compiler. */
import { spawn } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { beforeAll, expect, test } from "@jest/globals";
import { compileModule } from "../../../hosts/compile/compile-module.js";
import { createProject } from "../../../hosts/tools/moddable/new-project.js";
import { run } from "../../support/commands.js";
import { folderWith, linkPackages, readJson, readText, writeFiles } from "../../support/folders.js";

const FIXTURES = join(import.meta.dirname, "project");
const project = folderWith({});
const FILES = ["firmware.ts", "main.test.ts", "main.ts", "mistakes.ts"];
const MISTAKES = readText(FIXTURES, "mistakes.ts")
  .split("\n")
  .flatMap((line, index) => (line.includes("; //") ? `mistakes.ts:${index + 1}` : []));
const placesIn = (report: string) =>
  [...report.matchAll(/([\w.]+\.(?:ts|json))[(:](\d+)/g)].map(([, a, b]) => `${a}:${b}`);

beforeAll(async () => {
  await createProject(project, "esp32/nodemcu");
  // As pnpm does, it has links to its own dependencies and nothing else.
  const { dependencies, devDependencies } = readJson(project, "package.json");
  linkPackages(project, Object.keys({ ...dependencies, ...devDependencies }));
  cpSync(FIXTURES, project, { recursive: true });
  writeFiles(project, { "node_modules/uuid/index.d.ts": "export function v4(): string;" });
});

test("tsc finds the mistakes and nothing else", async () => {
  const { stdout } = await run(project, process.execPath, ["node_modules/typescript/bin/tsc"]);
  expect([placesIn(stdout), stdout]).toEqual([MISTAKES, stdout]);
});

test("so does tsserver", async () => {
  const command = ["node_modules/typescript/bin/tsserver", "--disableAutomaticTypingAcquisition"];
  const server = spawn(process.execPath, command, { cwd: project });
  const requests = ["open", "semanticDiagnosticsSync"].flatMap((command) =>
    FILES.map((name) => ({ type: "request", command, arguments: { file: join(project, name) } })),
  );
  server.stdin.write(requests.map((each, seq) => `${JSON.stringify({ ...each, seq })}\n`).join(""));
  const answers: { start: { line: number } }[][] = [];
  for await (const line of createInterface(server.stdout)) {
    if (!line.includes('"command":"semanticDiagnosticsSync"')) continue;
    if (answers.push(JSON.parse(line).body) === FILES.length) server.stdin.end();
  }
  expect(answers.flatMap((errors, i) => errors.map(({ start }) => `${FILES[i]}:${start.line}`))).toEqual(MISTAKES);
});

test("so does the compiler", () => {
  const profile = {};
  const compile = (name: string) => compileModule(join(project, name), profile);
  compile("firmware.ts");
  expect(() => compile("mistakes.ts")).toThrow(
    expect.objectContaining({ message: expect.stringMatching(new RegExp(`^[^\\n]*${MISTAKES.join(":[^]*")}:`)) }),
  );
});
