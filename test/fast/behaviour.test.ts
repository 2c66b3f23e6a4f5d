/** Plays every scenario of the kernel in Node, compiled and uncompiled. */
import { join } from "node:path";
import { describe } from "@jest/globals";
import { scenariosFor } from "../support/behaviour/all-scenarios.js";
import { playInNode, testEachReport, testUnderJest } from "../support/reports.js";

const file = join(import.meta.dirname, "../support/behaviour/all-scenarios.ts");

testUnderJest(scenariosFor(true));

describe("in Node, uncompiled", () =>
  testEachReport(scenariosFor(false), () => playInNode({ file, words: "false,", preemption: false })));
