/** Runs before each test file. */
import { afterAll, afterEach, beforeEach, expect } from "@jest/globals";
import { setUpTestFile, shareRuntime } from "../testing/test-file.js";

setUpTestFile({ afterAll, afterEach, beforeEach, expect });
if (typeof require === "undefined") shareRuntime();
