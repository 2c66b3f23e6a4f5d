import { UserError } from "../../project/user-error.js";

export const BOARD_NAMES = ["lx106", "rv32"] as const;
export type BoardName = (typeof BOARD_NAMES)[number];

export interface Board {
  readonly compiler: string;
  readonly emulator: string;
  /** The Debian packages of the compiler and of its C library. */
  readonly compilerPackage: string;
  readonly libraryPackage: string;
  /** Where picolibc's specs file may be. A bare name is one that the compiler finds itself. */
  readonly specs: string;
  readonly flags: readonly string[];
  /** Flags for XS's own sources alone. */
  readonly engineFlags: readonly string[];
  readonly machine: readonly string[];
  readonly resetAddress: number;
  readonly ramAddress: number;
  /** An instruction takes 2 to this power nanoseconds: 1.28 cycles of the chip's clock. */
  readonly instructionShift: number;
  /** The rate of the 32-bit counter under the board's clock. */
  readonly ticksPerMs: number;
}

export const BOARDS: Readonly<Record<BoardName, Board>> = {
  lx106: {
    compiler: "xtensa-lx106-elf-gcc",
    emulator: "qemu-system-xtensa",
    compilerPackage: "gcc-xtensa-lx106",
    libraryPackage: "picolibc-xtensa-lx106-elf",
    specs: "/usr/lib/xtensa-lx106-elf/picolibc.specs",
    // The code generation flags of Moddable's ESP8266 build.
    flags: [
      "-mlongcalls",
      "-mtext-section-literals",
      "-falign-functions=4",
      "-fno-inline-functions",
      "-fno-jump-tables",
    ],
    engineFlags: ["-mforce-l32"],
    machine: ["-M", "sim", "-cpu", "lx106"],
    resetAddress: 0x50000000,
    ramAddress: 0x60000000,
    instructionShift: 4,
    ticksPerMs: 40_000,
  },
  rv32: {
    compiler: "riscv64-unknown-elf-gcc",
    emulator: "qemu-system-riscv32",
    compilerPackage: "gcc-riscv64-unknown-elf",
    libraryPackage: "picolibc-riscv64-unknown-elf",
    specs: "picolibc.specs",
    flags: ["-march=rv32imc", "-misa-spec=2.2", "-mabi=ilp32", "-mstrict-align"],
    engineFlags: [],
    machine: ["-M", "virt", "-bios", "none"],
    resetAddress: 0x80000000,
    ramAddress: 0x80000000,
    instructionShift: 3,
    ticksPerMs: 10_000,
  },
};

const MEGABYTE = 1024 * 1024;
export const RAM_MEGABYTES = 256;
/** The image and the C heap lie below the job, and the XS heap after it. QEMU keeps the top of RAM for itself. */
export const JOB_OFFSET = 128 * MEGABYTE;
export const MAX_JOB_BYTES = 32 * MEGABYTE;
export const MAX_HEAP_BYTES = 64 * MEGABYTE;

export function boardNamed(name: string): Board {
  if (Object.hasOwn(BOARDS, name)) return BOARDS[name as BoardName];
  throw new UserError(
    `There is no emulated board ${JSON.stringify(name)}. The boards are ${BOARD_NAMES.join(" and ")}.`,
  );
}
