import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { type Browser, chromium, type Page } from "playwright-core";
import { delay, Period, spawn, spend } from "xs-rtos";
import { record, type RecordOptions, simulate } from "xs-rtos/simulator";
import inversion, { HOSTILE_NAME } from "../../support/timeline/firmware/inversion.js";
import { folder } from "../../support/timeline/traces.js";

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((directory) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(directory, name)))
    .find((path) => existsSync(path));
const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

(executablePath ? describe : describe.skip)("the page, in Chromium", () => {
  let browser: Browser;
  let page: Page;
  let complaints: string[];
  beforeAll(async () => void (browser = await chromium.launch({ executablePath, args: OFFLINE })));
  afterAll(() => browser.close());

  async function open(main: () => void, ms: number, options?: RecordOptions) {
    const simulation = simulate(main, { pointCost: 0 });
    const recording = record(simulation, options);
    await simulation.runFor(ms);
    recording.save(join(folder, "page.html"));
    await page?.close();
    page = await browser.newPage({ viewport: { width: 1200, height: 600 } });
    complaints = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    page.on("request", (request) => request.isNavigationRequest() || complaints.push(request.url()));
    await page.goto(pathToFileURL(join(folder, "page.html")).href);
    await page.waitForSelector("#range:not(:empty)");
  }

  const nextFrame = () => page.evaluate("new Promise(requestAnimationFrame)");

  async function range() {
    await nextFrame();
    const times = [...(await page.textContent("#range"))!.matchAll(/([\d.]+) (m?s)/g)];
    return times.slice(0, 2).map(([, number, unit]) => Number(number) * (unit === "s" ? 1000 : 1));
  }

  /** Where a time is drawn, `depth` pixels into one of the lanes in view. */
  async function pointAt(time: number, lane: number, depth = 22): Promise<[number, number]> {
    const [start, end] = await range();
    const { y, width } = (await page.locator("canvas").boundingBox())!;
    return [220 + ((time - start) / (end - start)) * (width - 232), y + 26 + lane * 40 + depth];
  }

  async function tipAt(point: [number, number]) {
    await page.mouse.move(...point);
    return (await page.isVisible("#tip")) ? page.textContent("#tip") : undefined;
  }

  function colorAt([x, y]: [number, number]) {
    return page.evaluate(`{
      const canvas = document.querySelector("canvas");
      const [r, g, b] = canvas.getContext("2d").getImageData(${x}, ${y} - canvas.getBoundingClientRect().top, 1, 1).data;
      "#" + [r, g, b].map((part) => part.toString(16).padStart(2, "0")).join("");
    }`);
  }

  test("draws each kind of lane, and tells what is under the pointer", async () => {
    await open(inversion, 60);
    const expected: [time: number, lane: number, depth: number, color: string, tip: string][] = [
      [20.5, 0, 20, "#7454d1", 'interrupt "tick"\nrunning\n1 ms from 20 ms'],
      [29.8, 1, 28, "#d9483b", 'high\nwaits to lock mutex "bus"\n9 ms from 21 ms'],
      [33, 1, 22, "#178a5c", "high\nrunning\n5 ms from 30 ms"],
      [25, 3, 6, "#c93cb4", "low\nboosted to priority 3\n9 ms from 21 ms"],
      [33, 3, 22, "#efb036", "low\nready\n5 ms from 30 ms"],
      [28, 4, 20, "#2f72c9", 'mutex "bus"\nheld by low\n20 ms from 10 ms'],
      [28, 5, 21, "#2a9db5", 'queue "work"\ncount 1\n14 ms from 21 ms'],
    ];
    for (const [time, lane, depth, color, tip] of expected) {
      const point = await pointAt(time, lane, depth);
      expect([await colorAt(point), await tipAt(point)]).toEqual([color, tip]);
    }
    expect(await tipAt(await pointAt(55, 4))).toBeUndefined();
    expect(await page.isVisible("#cut")).toBe(false);
    expect(complaints).toEqual([]);
  });

  test("a name that looks like markup stays text", async () => {
    await open(inversion, 60);
    const [, y] = await pointAt(0, 2);
    expect(await tipAt([50, y])).toBe(HOSTILE_NAME.replace("\u001b", "\\u001b"));
    expect(await page.evaluate("[window.pwned, document.images.length]")).toEqual([undefined, 0]);
    expect(complaints).toEqual([]);
  });

  test("zooms about the pointer, pans, selects, and stays within the run", async () => {
    await open(inversion, 60);
    const expectRange = async (...times: number[]) =>
      expect(await range()).toEqual(times.map((time) => expect.closeTo(time, 0)));
    const drag = async (from: number, to: number) => {
      const [start, end] = [await pointAt(from, 1), await pointAt(to, 1)];
      await page.mouse.move(...start);
      await page.mouse.down();
      await page.mouse.move(...end);
      await page.mouse.up();
    };
    await page.mouse.move(...(await pointAt(20, 1)));
    await page.mouse.wheel(0, -200);
    await page.waitForFunction('!document.querySelector("#range").textContent.startsWith("0 ms")');
    await expectRange(10, 40);
    await drag(30, 25);
    await expectRange(15, 45);
    await drag(44, 16);
    await expectRange(30, 60);
    await page.keyboard.down("Shift");
    await drag(40, 50);
    await page.keyboard.up("Shift");
    await expectRange(40, 50);
    await page.keyboard.press("s");
    await expectRange(35, 55);
    await page.click("#fit");
    await expectRange(0, 60);
  });

  test("at 100,000 events on 1,000 lanes it says that it was cut, finds the warning and reaches the last lane", async () => {
    const main = () => {
      for (let index = 0; index < 1000; index++) {
        spawn({ name: `worker ${index}` }, function* () {
          for (const period = new Period(100); ; yield* period.wait()) spend(0.05);
        });
      }
      spawn({ name: "late", priority: 2 }, function* () {
        yield* delay(5960);
        const period = new Period(1);
        spend(2);
        yield* period.wait();
      });
    };
    await open(main, 5999, { maxEvents: 100_000 });
    expect(await page.textContent("#cut")).toMatch(
      /^The recording was cut: it holds the last 100000 events, from [\d.]+ ms on/,
    );
    await page.click("#next");
    expect(await tipAt(await pointAt(5962, 0))).toMatch(/^warning\ntask "late" missed/);
    await page.evaluate('document.querySelector("main").scrollTop = 1e6');
    await nextFrame();
    await nextFrame();
    const { y, height } = (await page.locator("canvas").boundingBox())!;
    expect(await tipAt([50, y + height - 10])).toBe("worker 999");
    expect(complaints).toEqual([]);
  });

  test("a run in which nothing happened still opens", async () => {
    await open(() => {}, 0);
    expect(await range()).toEqual([0, 0.001]);
    expect(complaints).toEqual([]);
  });
});
