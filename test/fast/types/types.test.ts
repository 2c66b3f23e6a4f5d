import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "@jest/globals";
import ts from "typescript";
import { diagnosticAt, formatDiagnostics } from "../../../hosts/compile/diagnostics.js";
import { descendants } from "../../../hosts/compile/kernel-types.js";
import { PACKAGE_ROOT, partOf } from "../../../hosts/project/package-files.js";
import { typeErrors } from "../../support/type-check.js";

test("the API's types are exact, and misuse does not compile", () => {
  expect(typeErrors([join(import.meta.dirname, "usage.ts")])).toBe("");
});

describe("the published declarations", () => {
  const { exports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
  const entries = Object.values<{ types?: string }>(exports).flatMap(({ types }) =>
    types ? join(PACKAGE_ROOT, types) : [],
  );
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: ["node"] };
  const program = ts.createProgram(entries, { ...options, skipLibCheck: false, noEmit: true });
  const own = program.getSourceFiles().filter(({ fileName }) => partOf(fileName));

  test("compile without skipLibCheck", () => {
    expect(own.length).toBeGreaterThan(entries.length);
    expect(formatDiagnostics(own.flatMap((file) => ts.getPreEmitDiagnostics(program, file)))).toBe("");
  });

  test("expose no any", () => {
    const found = own.flatMap((file) => descendants(file)).filter(({ kind }) => kind === ts.SyntaxKind.AnyKeyword);
    program.getTypeChecker();
    expect(formatDiagnostics(found.map((node) => diagnosticAt(node, "any")))).toBe("");
  });
});
