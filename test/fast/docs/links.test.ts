import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "@jest/globals";
import { PACKAGE_ROOT } from "../../../hosts/project/package-files.js";

const read = (file: string) => readFileSync(join(PACKAGE_ROOT, file), "utf8").replaceAll("\r\n", "\n");
const withoutBlocks = (text: string) => text.replace(/^ *(`{3,})[^]*?^ *\1$/gm, "");

const pagesIn = (folder: string) =>
  readdirSync(join(PACKAGE_ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md") && !name.includes("node_modules"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`);

/** Those that stay in the repository. */
function linksIn(text: string): string[] {
  const prose = withoutBlocks(text).replace(/`[^`]*`/g, "");
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)].map(([, link]) => link).filter((link) => !/^\w+:/.test(link));
}

/** As GitHub makes them from the headings. */
function anchorsIn(text: string): string[] {
  return [...withoutBlocks(text).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function brokenLinks(page: string, text: string): string[] {
  return linksIn(text).filter((link) => {
    const [path, anchor] = link.split("#");
    const file = path ? posix.join(posix.dirname(page), path) : page;
    if (!existsSync(join(PACKAGE_ROOT, file))) return true;
    return anchor !== undefined && !anchorsIn(path ? read(file) : text).includes(anchor);
  });
}

test("a link to a missing file or heading is found", () => {
  const text = [
    "## The chip's `C` stack",
    "[a](#the-chips-c-stack) [b](tasks.md#time) [c](../LICENSE) [d](https://example.com) `list[0](x)`",
    "[e](#nowhere) [`f`](tasks.md#nowhere) ![g](nothing.png)",
  ].join("\n");
  expect(brokenLinks("docs/tasks.md", text)).toEqual(["#nowhere", "tasks.md#nowhere", "nothing.png"]);
});

test.each(["README.md", ...["docs", "examples", "test"].flatMap(pagesIn)])("every link in %s resolves", (page) => {
  expect(brokenLinks(page, read(page))).toEqual([]);
});

test("the README's table lists every page of the manual", () => {
  const listed = linksIn(read("README.md").split("## Manual")[1]);
  expect(pagesIn("docs").filter((page) => !listed.includes(page))).toEqual([]);
});
