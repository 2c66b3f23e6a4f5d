/** "embedded:io/spi" */
import type { SimulatedDevices } from "../devices/devices.js";
import type { Level } from "../devices/pin.js";
import { type ByteBuffer, bytesOf, destinationOf, requireArguments } from "./arguments.js";
import type { Handle, IOOptions } from "./handle.js";
import { handleOf, IO } from "./io.js";

interface SPIOptions extends IOOptions {
  clock: number;
  hz: number;
  out?: number;
  in?: number;
  select?: number;
  active?: number;
  mode?: number;
  port?: number | string;
}

interface Link {
  readonly hz: number;
  readonly mode: number;
  readonly select: number | undefined;
  readonly active: Level;
  swapsBytes: boolean;
}

interface Driver {
  readonly links: Map<object, Link>;
  /** It stays selected after a transfer, until `flush(true)` or another instance's transfer. */
  selected?: Link;
}

const MAX_LENGTH = 65535;
/** The most that `read` and `transfer` move at once: one DMA descriptor, and the ESP8266's buffer. */
const MAX_EXCHANGE = { esp32: 4092, esp8266: 64 };

const driverOf = (devices: SimulatedDevices): Driver => devices.boot.stateOf("SPI", () => ({ links: new Map() }));
const linkOf = (spi: unknown): Link => driverOf(handleOf(spi).devices).links.get(spi as object)!;

export default class SPI extends IO {
  constructor(options: SPIOptions) {
    super("SPI", options, ["buffer"]);
    const handle = handleOf(this);
    const { devices } = handle;
    const clock = handle.unsigned("clock", options.clock, 255, Error);
    const [out, input, select] = (["out", "in", "select"] as const).map((option) =>
      option in options ? handle.unsigned(option, options[option], 255, Error) : undefined,
    );
    const pins = [clock, out, input === out ? undefined : input, select].filter((pin) => pin !== undefined);
    handle.checkFree(pins, Error);
    const hz = handle.integer("hz", options.hz, 1, 40_000_000);
    const active = (select === undefined ? 0 : handle.integer("active", options.active ?? 0, 0, 1)) as Level;
    const mode = handle.integer("mode", options.mode ?? 0, 0, 3);
    if (out === undefined && input === undefined) throw new Error("in or out required: SPI needs a data pin.");
    checkPort(handle, options);

    const free = handle.claim(pins, Error);
    const driver = driverOf(devices);
    const link = { hz, mode, select, active, swapsBytes: false };
    if (handle.chip && driver.links.size > 0)
      devices.wiring.alert(
        "A board starts one SPI bus, and ignores a second SPI's pins. Share one, with a Digital to select each chip.",
      );
    driver.links.set(this, link);
    const release = handle.drive([clock, out === input ? undefined : out]);
    // The SDK opens the pin as an output, which starts low, and writes to it only around transfers.
    if (handle.chip && select !== undefined) devices.pin(select).use({ output: 0 });
    else driveSelect(devices, link, false);
    handle.opened(false, () => {
      if (driver.selected === link) choose(devices, undefined);
      driver.links.delete(this);
      free();
      release();
      if (select !== undefined) devices.pin(select).use({});
    });
  }

  /** Sends what the buffer holds meanwhile, or zeros. It returns nothing for a buffer. */
  read(...given: [into: number | ByteBuffer]): ArrayBuffer | undefined {
    const link = linkOf(this);
    requireArguments("SPI's read()", "a count or a buffer", given.length > 0);
    if (typeof given[0] !== "object") checkLength(given[0] | 0, 1);
    const { bytes, result } = destinationOf(given[0]);
    exchange(handleOf(this), link, bytes);
    return typeof result === "number" ? undefined : result;
  }

  write(...given: [buffer: ByteBuffer]): void {
    const link = linkOf(this);
    requireArguments("SPI's write()", "a buffer", given.length > 0);
    const bytes = bytesOf(given[0]);
    send(handleOf(this), link, link.swapsBytes ? bytes.map((byte, index) => bytes[index ^ 1] ?? byte) : bytes);
  }

  /** Replaces the buffer's bytes with those that come back. */
  transfer(...given: [buffer: ByteBuffer]): void {
    const link = linkOf(this);
    requireArguments("SPI's transfer()", "a buffer", given.length > 0);
    exchange(handleOf(this), link, bytesOf(given[0]));
  }

  flush(deselect?: boolean): void {
    const { devices } = handleOf(this);
    if (deselect) choose(devices, undefined);
  }

  /** For displays: `write` swaps the bytes of each pair. */
  set transform(value: unknown) {
    linkOf(this).swapsBytes = Boolean(value);
  }
}

function checkPort(handle: Handle, options: SPIOptions): void {
  const { chip, devices } = handle;
  if (!chip) return;
  const outputs = [options.clock, options.out, options.select].map(Number);
  if (chip.family === "esp32") {
    const port = handle.unsigned("port", options.port, chip.spiPorts.at(-1));
    // The constructor hides that the bus did not start, and the first transfer then uses a mutex that was never made.
    if (port === 0 || outputs.some((pin) => chip.inputOnlyPins.includes(pin))) {
      const problem = port === 0 ? "port 0 belongs to the flash" : "one of its outputs is on an input-only pin";
      devices.wiring.board.port.fault(new Error(`A board cannot start this bus: ${problem}.`), "new SPI()");
    }
  } else if (outputs[0] !== 14 || outputs[1] !== 13 || Number(options.in) !== 12) {
    handle.note('An esp8266 starts SPI only with clock 14, out 13 and in 12. With others it logs "invalid SPI".');
  }
}

function checkLength(length: number, min: number): void {
  if (length < min || length > MAX_LENGTH)
    throw new RangeError(`unsupported byteLength: SPI takes ${min} to ${MAX_LENGTH} bytes, not ${length}.`);
}

function driveSelect(devices: SimulatedDevices, { select, active }: Link, isOn: boolean): void {
  if (select !== undefined) devices.pin(select).use({ output: (isOn ? active : 1 - active) as Level });
}

function choose(devices: SimulatedDevices, link: Link | undefined): void {
  const driver = driverOf(devices);
  const former = driver.selected;
  if (former === link) return;
  driver.selected = link;
  if (former) driveSelect(devices, former, false);
  devices.spi().endFrame();
  if (link) driveSelect(devices, link, true);
}

/** Keeps the CPU for 8 clocks a byte, and returns what came back. */
function send(handle: Handle, link: Link, bytes: Uint8Array): number[] {
  const { devices } = handle;
  checkLength(bytes.length, 0);
  choose(devices, link);
  if (bytes.length === 0) return [];
  devices.wiring.spend((8000 * bytes.length) / link.hz);
  const others = [...driverOf(devices).links.values()].filter((each) => each !== link);
  const chips = devices.selectedOnSPI((pin) => others.some(({ select }) => select === pin));
  const answers = chips.map((chip) => chip.exchange([...bytes], link.mode));
  if (answers.length > 1)
    devices.wiring.alert("Two chips were selected at once on the SPI bus, so their answers mixed.");
  return answers.reduce((mixed, answer) => mixed.map((byte, index) => byte & answer[index]));
}

function exchange(handle: Handle, link: Link, bytes: Uint8Array): void {
  const { chip } = handle;
  checkLength(bytes.length, 0);
  const max = chip ? MAX_EXCHANGE[chip.family] : MAX_LENGTH;
  if (bytes.length > max)
    handle.note(`The ${chip!.name} cannot read over ${max} bytes of SPI at once. Split the call.`);
  else if (chip?.family === "esp8266" && bytes.byteOffset % 4 !== 0)
    handle.note("The esp8266 skips an SPI read or transfer whose buffer does not start at a multiple of 4 bytes.");
  else bytes.set(send(handle, link, bytes));
}
