// The capacities and errors are those that littlefs 2.5 gives with the SDK's settings.
import { expect, test } from "@jest/globals";
import files from "embedded:storage/files";
import flash from "embedded:storage/flash";
import fc from "fast-check";
import { simulate } from "xs-rtos/simulator";
import { emptyBoard, outcomeOf } from "./set-up.js";

const text = (data) => Buffer.from(data).toString();
const bytesOf = (data) => new Uint8Array(typeof data === "number" ? data : Buffer.from(data));

function written(path, data, mode = "w", position = 0) {
  const file = files.openFile({ path, mode });
  file.write(bytesOf(data), position);
  return file;
}

test("a script's files are the firmware's, and take none of its time or wear", () => {
  const { devices } = emptyBoard("esp32");
  devices.files.write("logs/today.txt", "héllo, and more than sixteen bytes");
  expect([devices.now, devices.flash.steps]).toEqual([0, 0]);
  const logs = files.openDirectory({ path: "logs/" });
  const file = logs.openFile({ path: "today.txt" });
  const into = new Uint8Array(8);
  expect([text(file.read(6, 0)), file.read(into, 30), file.read(4, 99).byteLength]).toEqual(["héllo", 5, 0]);
  expect([{ ...logs.status("today.txt") }, { ...logs.status("none") }, files.status("logs").isDirectory()]).toEqual([
    { size: 35, mode: 1 },
    { mode: 0 },
    true,
  ]);
  logs.move("today.txt", "old.txt", files);
  expect([devices.files.list(), devices.files.list("logs"), devices.files.read("logs")]).toEqual([
    ["logs", "old.txt"],
    [],
    undefined,
  ]);
});

test("a scan goes by bytes, with a name after those that begin with it, and outlasts deletions", () => {
  emptyBoard();
  for (const name of ["b", "a", "ab", "B"]) written(name, "").close();
  expect([...files]).toEqual(["B", "ab", "a", "b"]);
  for (const name of files.scan()) files.delete(name);
  expect([...files]).toEqual([]);
});

test("a file holds what any writes and changes of size have put in it", () => {
  const size = fc.oneof(fc.nat(20), fc.nat(9000), fc.constantFrom(4096, 8188));
  const changes = fc.array(fc.tuple(fc.constantFrom("write", "write", "size", "flush"), size, size), { maxLength: 8 });
  const holds = fc.property(changes, (list) => {
    const { devices } = emptyBoard();
    const file = files.openFile({ path: "a", mode: "w+" });
    let expected = Buffer.alloc(0);
    for (const [index, [kind, position, length]] of list.entries()) {
      const data = Buffer.alloc(length, `${index}abcdef`);
      if (kind === "flush") file.flush();
      if (kind === "size") {
        file.setSize(position);
        expected = Buffer.concat([expected], position);
      }
      if (kind !== "write") continue;
      file.write(data, position);
      data.copy((expected = Buffer.concat([expected], Math.max(expected.length, position + length))), position);
    }
    expect(expected.equals(new Uint8Array(file.read(20_000, 0)))).toBe(true);
    file.close();
    expect(expected.equals(devices.files.read("a"))).toBe(true);
  });
  fc.assert(holds, { seed: 1, numRuns: 60 });
});

test.each([
  [() => files.openFile({ path: "none" }), "Error: LFS ERR -2"],
  [() => files.openFile({ path: "none/a", mode: "w" }), "Error: LFS ERR -2"],
  [() => files.openFile({ path: "dir" }), "Error: not file"],
  [() => files.openFile({ path: "file", mode: "a" }), "Error: invalid mode"],
  [() => files.openFile({ path: "é".repeat(128), mode: "w" }), "Error: LFS ERR -36"],
  [() => files.openFile({ path: "file" }).write(bytesOf(1), 0), "Error: read-only"],
  [() => files.openFile({ path: "file", mode: "w" }).read(1, 0), "Error: write-only"],
  [() => files.openFile({ path: "file" }).read(1, -1), "Error: LFS ERR -22"],
  [() => files.openDirectory({ path: "file" }), "Error: not directory"],
  [() => files.status("file/a"), "Error: LFS ERR -20"],
  [() => files.status("/file"), "Error: bad path"],
  [() => files.status("dir/../file"), "Error: bad path"],
  [() => files.createDirectory("file"), "Error: LFS ERR -17"],
  [() => files.createDirectory("dir"), false],
  [() => files.delete("none"), false],
  [() => files.delete("dir"), "Error: LFS ERR -39"],
  [() => files.move("file", "dir"), "Error: LFS ERR -21"],
  [() => files.move("dir", "dir/sub"), "Error: LFS ERR -22"],
  [() => (files.close(), files.scan()), "SyntaxError: This directory is closed. Open another."],
])("%s gives %s", (call, outcome) => {
  const { devices } = emptyBoard();
  devices.files.write("file", "old");
  devices.files.write("dir/a", "");
  expect([outcomeOf(call), devices.files.list(), devices.files.text("file")]).toEqual([
    outcome,
    ["dir", "file"],
    "old",
  ]);
});

test("the volume fills: a directory takes two blocks, and a file of over 16 bytes at least one", () => {
  const { devices } = emptyBoard();
  const taken = (action) => ((free) => (action(), (free - devices.files.free) / 4096))(devices.files.free);
  expect([16, 17, 4096, 4097].map((size) => taken(() => written(`${size}`, size).close()))).toEqual([0, 1, 1, 2]);
  expect(taken(() => files.createDirectory("dir"))).toBe(2);

  emptyBoard();
  const file = written("all", 57_252);
  expect(outcomeOf(() => file.write(bytesOf(1), 57_252))).toBe("Error: LFS ERR -28");
});

test("a directory of many names takes more blocks, and gives them back", () => {
  const { devices } = emptyBoard();
  const names = Array.from({ length: 200 }, (_, index) => `reading-${1000 + index}`);
  for (const name of names) written(name, name).close();
  expect([[...files], devices.files.text(names[150])]).toEqual([names, names[150]]);
  expect(devices.files.free).toBeLessThan(12 * 4096);
  for (const name of names) files.delete(name);
  expect(devices.files.free).toBe(14 * 4096);
});

test("a change needs room for a copy, and close() hides that there was none", () => {
  const { devices } = emptyBoard();
  devices.files.write("big", "a".repeat(30_000));
  written("big", "b", "r+").close();
  const file = written("big", "b", "r+");
  expect(outcomeOf(() => file.flush())).toBe("Error: LFS ERR -28");
  file.flush();
  expect(devices.files.text("big")).toBe("a".repeat(30_000));
  expect(devices.notes).toEqual([
    expect.stringMatching(/"big" is lost.*close\(\) met/),
    expect.stringMatching("earlier write"),
  ]);
});

test("what is written to a file that has been moved is lost", () => {
  const { devices } = emptyBoard();
  const file = written("a", "new");
  files.move("a", "b");
  file.close();
  expect([devices.files.text("b"), devices.notes]).toEqual(["", [expect.stringMatching("moved")]]);
});

test("each append that is flushed erases a block", () => {
  const { devices } = emptyBoard();
  const file = written("log", 20);
  const erases = () => devices.flash.partition().erases.reduce((sum, count) => sum + count);
  file.flush();
  const before = erases();
  for (let size = 20; size < 300; size += 10) {
    file.write(bytesOf(10), size);
    file.flush();
  }
  expect([erases() - before, Math.max(...devices.flash.partition().erases)]).toEqual([28, 3]);
});

test("a power cut at any step leaves each file as it was last saved", () => {
  const [before, after] = ["a".repeat(5000), "b".repeat(5000)];
  const script = (devices) => ["kept", "moved"].forEach((path) => devices.files.write(path, before));
  function main() {
    written("kept", after).close();
    written("new", after).close();
    files.move("new", "moved");
  }
  const { steps } = simulate(main, { devices: script }).devices.flash;
  const states = new Set();
  for (let step = 1; step <= steps + 1; step++) {
    const { devices } = simulate(main, { devices: (devices) => (script(devices), devices.flash.cutPowerAt(step)) });
    expect(devices.notes).toEqual([]);
    const shown = { [before]: "before", [after]: "after", "": "empty", undefined: "none" };
    states.add(["kept", "new", "moved"].map((path) => shown[devices.files.text(path)]).join());
  }
  expect([...states]).toEqual([
    "before,none,before",
    "after,none,before",
    "after,empty,before",
    "after,after,before",
    "after,none,after",
  ]);
});

test("a boot closes every file, and frees what they had not saved", async () => {
  let file;
  const simulation = simulate(() => void (file ??= written("a", 30_000)));
  simulation.devices.power.reset();
  await simulation.runFor(1000);
  expect([simulation.devices.files.text("a"), simulation.devices.files.free]).toEqual(["", 14 * 4096]);
  expect(() => file.flush()).toThrow("closed");
});

test("raw changes to their partition destroy the files, and that is noted", () => {
  const { devices } = emptyBoard();
  devices.files.write("a", "text");
  flash.open({ path: "storage" }).eraseBlock(0, 2);
  expect([[...files], devices.notes]).toEqual([[], [expect.stringMatching("holds the files")]]);
});

test("config.files chooses the root", () => {
  const { devices } = simulate(() => {}, { config: { files: "/data" } });
  devices.files.write("data/a", "");
  expect([...files]).toEqual(["a"]);
});
