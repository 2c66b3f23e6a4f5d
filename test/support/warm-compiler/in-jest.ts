/** Sends a test's own bundles to the warm compiler. As a mock, it loads nothing until a test asks for one. */
import { jest } from "@jest/globals";
import { ask, ownCompiler } from "./ask.js";

jest.doMock("../../../hosts/link/link.js", () =>
  jest.requireActual<any>("../../../hosts/link/remote.js").remoteBundler((request) => ask(ownCompiler(), request)),
);
