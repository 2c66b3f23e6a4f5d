/** Whatever one select pin turns on, on an SPI bus. */
import { checkFunction, checkInteger, checkOptions, refuse } from "../../../src/core/checks.js";
import type { Level, SimulatedPin } from "./pin.js";
import { registerChip, type Registers } from "./registers.js";
import { checkedBytes, HOW_TO_SCRIPT, keep, type Wiring } from "../wiring.js";

export interface SPIChip {
  /**
   * Returns the bytes that go out while these come in. Those that it does not give read as 0xff. `offset` counts the
   * bytes since the chip was selected.
   */
  transfer?(bytes: number[], offset: number): ArrayLike<number> | void;
  deselect?(): void;
}

export interface SPITransfer {
  /** When it ended. */
  readonly time: number;
  readonly written: readonly number[];
  readonly read: readonly number[];
}

export interface SPIOptions {
  /** The level that selects the chip. Default 0. */
  active?: Level;
  /** The mode that it speaks, or each of them. A transfer in another fails the run. Default: all four. */
  mode?: number | readonly number[];
}

export interface SPIRegisterOptions extends SPIOptions {
  /** The first byte's top bit in a read. Default 1. */
  readBit?: Level;
  /** Which bits of the first byte are the register's number. Default 0x7f. */
  addressMask?: number;
}

export class SimulatedSPI {
  /** The latest transfers. */
  readonly transfers: SPITransfer[] = [];
  private readonly name: string;
  private chip: SPIChip | undefined;
  private isConnected = false;
  private active: Level = 0;
  private modes: readonly number[] = [0, 1, 2, 3];
  private offset = 0;

  /** @internal */
  constructor(
    private readonly wiring: Wiring,
    /** @internal */
    readonly selectPin: number | undefined,
    private readonly select: SimulatedPin | undefined,
  ) {
    this.name = `spi(${selectPin ?? ""})`;
    select?.watchers.add(() => this.isSelected || this.endFrame());
  }

  /** Puts a chip on the bus: by default the last one, or else one that only listens. */
  connect(chip: SPIChip = this.chip ?? {}, options: SPIOptions = {}): void {
    this.wiring.checkAlive();
    const subject = `${this.name}.connect()`;
    if (typeof chip !== "object" || chip === null) refuse(subject, "the chip", "an object with transfer()", chip);
    for (const method of ["transfer", "deselect"] as const)
      if (chip[method]) checkFunction(subject, method, chip[method]);
    checkOptions(subject, options, "active mode");
    const { active = this.active, mode = this.modes } = options;
    checkInteger(subject, "active", active, 0, 1);
    const modes = [mode].flat();
    if (modes.length === 0) refuse(subject, "mode", "at least one of 0 to 3", mode);
    for (const each of modes) checkInteger(subject, "mode", each, 0, 3);
    this.modes = modes;
    this.chip = chip;
    this.active = active;
    this.isConnected = true;
  }

  /**
   * Connects a chip whose first byte, each time that it is selected, names a register and says whether to read it.
   * Returns its own copy of the registers, to inspect and change.
   */
  connectRegisters(initial: Registers, options: SPIRegisterOptions = {}): Registers {
    const subject = `${this.name}.connectRegisters()`;
    checkOptions(subject, options, "active mode readBit addressMask");
    const { readBit = 1, addressMask = 0x7f, ...rest } = options;
    checkInteger(subject, "readBit", readBit, 0, 1);
    checkInteger(subject, "addressMask", addressMask, 0, 255);
    const registers = typeof initial === "object" && initial ? { ...initial } : initial;
    const file = registerChip(subject, registers, () => this.wiring.board.time);
    let frame: number[] = [];
    const transfer = (bytes: number[], offset: number): number[] => {
      frame = [...frame.slice(0, offset), ...bytes];
      const [command, ...data] = frame;
      const isRead = command >> 7 === readBit;
      file.write([command & addressMask, ...(isRead ? [] : data)]);
      return isRead ? [0xff, ...file.read(data.length)].slice(offset) : [];
    };
    this.connect({ transfer }, rest);
    return registers;
  }

  disconnect(): void {
    this.connect();
    this.isConnected = false;
  }

  /** @internal */
  get isSelected(): boolean {
    return this.select?.level === this.active;
  }

  /** @internal */
  exchange(written: number[], mode: number): number[] {
    const { chip, wiring, offset } = this;
    if (!chip) wiring.note(`No chip is selected on the SPI bus, so it reads 0xff. ${HOW_TO_SCRIPT}`);
    const isHeard = this.isConnected && this.modes.includes(mode);
    if (this.isConnected && !isHeard) {
      const problem = `${this.name} speaks mode ${this.modes.join(" or ")}, not ${mode}, so a board would get wrong bits.`;
      wiring.board.port.fault(new Error(`${problem} Give new SPI() that mode.`), "SPI");
    }
    const answer = wiring.runScript(() => {
      const bytes = isHeard ? chip!.transfer?.([...written], offset) : undefined;
      return checkedBytes(this.name, "what transfer() returns", bytes ?? []);
    });
    const read = written.map((_, index) => answer?.[index] ?? 0xff);
    this.offset += written.length;
    keep(this.transfers, { time: wiring.board.time, written, read });
    return read;
  }

  /** @internal */
  endFrame(): void {
    if (this.offset === 0) return;
    this.offset = 0;
    if (this.isConnected) this.wiring.runScript(() => this.chip!.deselect?.());
  }
}
