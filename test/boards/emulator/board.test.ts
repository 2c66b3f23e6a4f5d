// The boards and the bridge alone, under a kernel that does no more than lower its flags.
import { expect, test } from "@jest/globals";
import { BOARDS } from "../../../hosts/run/emulator/boards.js";
import { runBare } from "./bare-kernel.js";
import { describeEachBoard } from "../../support/each-board.js";

describeEachBoard("a script", (board) => {
  const run = (code, options = {}) => runBare(board, code, options);

  test("computes what Node computes", async () => {
    const values = `[0.1 + 0.2, 1 / 3, 2 ** -1074, Math.sqrt(2), 1e21 % 7, -7 / 2 | 0, 2 ** 32 + 5 >>> 0, 10n ** 30n / 7n,
      Math.fround(0.1), (255.5).toString(16), parseFloat("1.5e300"), new Date(1e12).toISOString(), /b+/.exec("abbc")]`;
    expect((await run(`log(...${values})`)).lines).toEqual([(0, eval)(values).join(" ")]);
  });

  test("keeps its three channels apart, whatever the text", async () => {
    const text = "\u0005\u0018\0\0\0 é😀\n at f (firmware:1)";
    const [warnings, data]: any[][] = [[], []];
    const { lines, reason } = await run(
      `const text = harness("read_input")();
      log(text); bridge("print")(1, "careful"); harness("write_data")(Uint8Array.of(0, 255).buffer);
      harness("write_data")("x".repeat(300_000));`,
      { input: text, heapBytes: 1e6, onWarn: (line) => warnings.push(line), onData: (bytes) => data.push(bytes) },
    );
    expect({ lines, warnings, reason }).toEqual({ lines: [text], warnings: ["careful"], reason: "idle" });
    expect(data.map((bytes) => bytes.toString("hex"))).toEqual(["00ff", "78".repeat(300_000)]);
  });

  test("sees an interrupt raise the flag that its loop tests, and is never woken early", async () => {
    const { numbers } = await run(`start(() => {}); setAlarm(2.0001); while (!due); log(now());`);
    expect(numbers[0]).toBeGreaterThanOrEqual(2.0001);
    expect(numbers[0]).toBeLessThan(2.1);
  });

  test("is told when the flags cannot be found", async () => {
    const unassigned = await run(`start(() => {}, false);`);
    const negated = await run(`let flag = false; bridge("attach")(() => {}, () => !flag, () => flag);`);
    for (const { faults } of [unassigned, negated]) expect(faults[0]).toContain("cannot find its preemption flags");
  });

  test("sleeps through a week at almost no cost", async () => {
    const week = 7 * 24 * 3_600_000;
    const { numbers, instructions } = await run(`start(() => log(now())); setAlarm(${week});`);
    expect(numbers).toEqual([expect.closeTo(week, 0)]);
    expect(instructions).toBeLessThan(20e6);
  });

  test("counts instructions at the board's rate, and the same on every run", async () => {
    const code = `start(() => {}); const count = harness("instructions"), begun = now(), before = count();
      for (let n = 0; n < 10_000; n++); const spent = count() - before, took = now() - begun;
      log(spent); log(took);`;
    const first = await run(code);
    expect(await run(code)).toEqual(first);
    expect((first.numbers[0] * 2 ** BOARDS[board].instructionShift) / 1e6).toBeCloseTo(first.numbers[1], 1);
  });

  test("measures its heap and its collections", async () => {
    const { numbers } = await run(`
      const [collect, collections, slots] = ["collect", "collections", "slot_bytes"].map(harness);
      collect(); const live = slots(), before = collections();
      harness("enable_collection")(false); collect();
      for (let n = 0; n < 600; n++) ({});
      const garbage = slots() - live;
      log(garbage); log(collections() - before); log(harness("bytecode_bytes")("kernel"));`);
    expect(numbers.slice(0, 2)).toEqual([600 * 16, 1]);
    expect(numbers[2]).toBeGreaterThan(200);
  });

  test("keeps strings from flash intact across a collection", async () => {
    const { lines } = await run(`const held = [preloaded.text, ...Object.keys({ now: 1 })];
      harness("collect")(); log(...held);`);
    expect(lines).toEqual(["built at preload now"]);
  });

  test("calls its hooks once promise jobs have drained, when nothing can wake it, and at the end", async () => {
    const { lines, exitCode } = await run(`
      let woken = false;
      start(() => { log("turn"); Promise.resolve().then(() => {}).then(() => log("job")); });
      harness("on_settled")(() => log("settled"));
      harness("on_idle_forever")(() => { log("idle"); if (!woken) bridge("wake")(); woken = true; });
      harness("on_end")(() => { log("end"); harness("exit")(7); });`);
    expect(lines).toEqual(["settled", "idle", "turn", "job", "settled", "idle", "end"]);
    expect(exitCode).toBe(7);
  });

  test("wakes from sleep at the same instruction on every run", async () => {
    const code = `let turns = 0; start(() => { log(now()); if (++turns < 200) setAlarm(now() + 0.37); }); setAlarm(1);`;
    const [first, ...others] = await Promise.all([run(code), run(code), run(code)]);
    expect(first.lines).toHaveLength(200);
    expect(others).toEqual([first, first]);
  });

  test.each([
    ["before", `for (;;);`],
    ["after", `start(() => {}); for (;;) if (now() > 5.5) log("late");`],
    ["that fails too late, after", `start(() => {}); while (now() < 6); null.x;`],
  ])("is stopped in a plain endless loop %s the kernel starts", async (_when, code) => {
    expect(await run(code, { forMs: 5 })).toMatchObject({ reason: "time", exitCode: 0, lines: [] });
  });

  test.each([
    [
      "an exception",
      `\nfunction fail() {\nnull.x;\n}\nfail();`,
      /TypeError.*\n +at fail \(firmware:3\)\n +at firmware:5/,
    ],
    ["a lost rejection", `\n\nPromise.reject(new Error("lost"));`, /nothing handled it: Error: lost\n +at firmware:3/],
    ["a syntax error", `\nlet let;`, /cannot compile.*\n +at firmware:2/],
    ["a Moddable module", `import "wifi";`, /has no module "wifi"/],
    ["a full heap", `let list;\nfor (;;) list = { list };`, /out of its 32768 bytes.*--heap.*\n +at firmware:2/],
    ["a huge buffer", `new ArrayBuffer(2 ** 30);`, /out of its 32768 bytes/],
    ["endless recursion", `\nfunction down() { down(); }\ndown();`, /stack of 448 slots.*\n +at down \(firmware:2\)/],
  ])("explains %s", async (_title, code, message) => {
    expect(await run(code)).toMatchObject({ exitCode: 1, faults: [expect.stringMatching(message)] });
  });

  test("explains a heap too small to boot in", async () => {
    expect(await run("", { heapBytes: 100 })).toMatchObject({ reason: "heap", exitCode: 1 });
  });
});
