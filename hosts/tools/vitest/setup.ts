/** Runs before each test file. */
import "../../world/modules/globals.js";
import * as vitest from "vitest";
import { readProject } from "../testing/read-project.js";
import { setUpTestFile, shareRuntime } from "../testing/test-file.js";

setUpTestFile(vitest, readProject);
shareRuntime();
