/** What the simulated devices cost a firmware on the emulated boards, beside a native that only reads the clock. */
import { loadBoardDevices } from "../dist/hosts/run/emulator/board-devices.js";
import { BOARD_NAMES, runOnBoard } from "../dist/hosts/run/emulator/index.js";

const CALLS = 200;

const FIRMWARE = `
  import Time from "time";
  import Timer from "timer";
  let pending, due;
  pending = due = false;
  native("xs_rtos_attach")(() => {}, () => pending, () => due, () => false);
  const [instructions, collect, slots, chunks, send] = ["instructions", "collect", "slot_bytes", "chunk_bytes", "write_data"]
    .map((name) => native("xs_emulator_" + name));
  const now = native("xs_rtos_now");
  const figures = {};

  function instructionsOf(action) {
    const before = instructions();
    for (let count = 0; count < ${CALLS}; count++) action();
    return (instructions() - before) / ${CALLS};
  }
  const time = (name, action) => (figures[name + ", instructions"] = Math.round(instructionsOf(action) - instructionsOf(() => {})));
  const used = () => (collect(), slots() + chunks());
  let kept;
  function weigh(name, make) {
    kept = undefined;
    const before = used();
    kept = make();
    const bytes = used() - before;
    figures[name + ", bytes"] = bytes;
    return kept;
  }

  const { Digital, I2C } = device.io;
  const led = weigh("an open Digital", () => new Digital({ pin: 2, mode: Digital.Output }));
  const chip = new I2C({ ...device.I2C.default, hz: 400_000, address: 0x48 });
  const buffer = new Uint8Array(6);
  Timer.clear(weigh("a Timer, without its callback", () => Timer.set(now, 1000)));
  time("a native that reads the clock", () => now());
  time("Time.ticks", () => Time.ticks);
  time("Digital's write", () => led.write(1));
  time("I2C's read of 6 bytes into a buffer", () => chip.read(buffer));
  time("Timer.set and Timer.clear", () => Timer.clear(Timer.set(now, 1000)));
  send(JSON.stringify(figures));`;

const table = {};
for (const board of BOARD_NAMES) {
  const devices = await loadBoardDevices(["time", "timer"], {});
  const { faults } = await runOnBoard({
    board,
    program: { kernel: { code: "" }, firmware: { code: FIRMWARE } },
    devices: { ...devices, script: (world) => world.i2c(0x48).connectRegisters({ 0: [1, 2, 3, 4, 5, 6] }) },
    onProgress: (line) => console.error(line),
    onData(bytes) {
      for (const [name, figure] of Object.entries(JSON.parse(bytes.toString()))) (table[name] ??= {})[board] = figure;
    },
  });
  if (faults.length > 0) throw new Error(faults.join("\n"));
}
console.table(table);
