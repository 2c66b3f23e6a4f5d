/** Plays the scenarios of `preemptible` in Node, under jest and bundled. */
import { join } from "node:path";
import { describe } from "@jest/globals";
import { scenarios } from "../support/preemptible/all-scenarios.js";
import { playInNode, testEachReport, testUnderJest } from "../support/reports.js";

const file = join(import.meta.dirname, "../support/preemptible/all-scenarios.ts");

testUnderJest(scenarios);

describe("bundled, in Node", () => testEachReport(scenarios, () => playInNode({ file })));
