/** Runs before each test file. */
import "../simulator/devices/modules/globals.js";
import * as vitest from "vitest";
import { setUpTestFile, shareRuntime } from "../jest/test-file.js";

setUpTestFile(vitest);
shareRuntime();
