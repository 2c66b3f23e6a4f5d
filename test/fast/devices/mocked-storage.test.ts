import { expect, jest, test } from "@jest/globals";
import files from "embedded:storage/files";
import flash from "embedded:storage/flash";
import Resource from "Resource";

jest.mock("embedded:storage/flash", () => ({ __esModule: true, default: "flash" }), { virtual: true });
jest.mock("embedded:storage/files", () => ({ __esModule: true, default: "files" }));
jest.mock("Resource", () => ({ __esModule: true, default: "Resource" }), { virtual: true });

test("a test's mocks take the place of the models", () => {
  expect([flash, files, Resource]).toEqual(["flash", "files", "Resource"]);
});
