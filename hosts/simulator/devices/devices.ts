/** The world outside one simulation's chip. Scripts hold this side, and firmware reaches it through ./modules. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { checkFunction, checkInteger, checkOptions, checkRange } from "../../../src/core/checks.js";
import { SimulatedNetwork } from "../network/network.js";
import { SimulatedAnalog } from "./analog-input.js";
import { HostTimers } from "./host-timers.js";
import { SimulatedI2C } from "./i2c-target.js";
import { setCurrentDevices } from "./modules/current.js";
import { SimulatedPin } from "./pin.js";
import { SimulatedSerial } from "./serial-peer.js";
import { Wiring } from "./wiring.js";

const MAX_TRACE_LINE = 4096;

export class SimulatedDevices {
  /** The access points, the servers and the record of the radio. */
  readonly network: SimulatedNetwork;
  /** @internal */
  readonly wiring: Wiring;
  /** @internal */
  readonly timers: HostTimers;
  /** @internal */
  readonly zone = { timezone: 0, dst: 0 };
  /** @internal The addresses that `I2C` instances have open, by bus. */
  readonly openAddresses = new Map<string, Set<number>>();
  private readonly parts = new Map<string, unknown>();
  private unfinishedLine = "";

  /** @internal */
  constructor(board: VirtualBoard) {
    this.wiring = new Wiring(board);
    this.timers = new HostTimers(board);
    this.network = new SimulatedNetwork(this.wiring);
    setCurrentDevices(this);
  }

  /** The virtual clock, in ms. */
  get now(): number {
    return this.wiring.board.time;
  }

  /** What the devices have to tell that firmware may not notice, such as a read of a pin that nothing drives. */
  get notes(): string[] {
    return [...this.wiring.noted];
  }

  /**
   * Runs `action` at `time`, even in the middle of a plain function. It may script devices, but must not call the
   * kernel.
   */
  at(time: number, action: () => void): void {
    this.wiring.checkAlive();
    checkRange("devices.at()", "the time", time, 0, Number.MAX_SAFE_INTEGER);
    checkFunction("devices.at()", "the action", action);
    this.wiring.board.inHardware(Math.max(time, this.now), () => this.wiring.runScript(action));
  }

  pin(pin: number): SimulatedPin {
    checkInteger("devices.pin()", "the pin", pin, 0, 255);
    return this.part(`pin ${pin}`, () => new SimulatedPin(this.wiring, pin));
  }

  analog(pin: number): SimulatedAnalog {
    checkInteger("devices.analog()", "the pin", pin, 0, 255);
    return this.part(`analog ${pin}`, () => new SimulatedAnalog(this.wiring, pin));
  }

  /** The address on every bus, or only on the bus with this `data` pin. */
  i2c(address: number, options: { data?: number } = {}): SimulatedI2C {
    checkInteger("devices.i2c()", "the address", address, 0, 127);
    checkOptions("devices.i2c()", options, "data");
    if (options.data !== undefined) checkInteger("devices.i2c()", "data", options.data, 0, 255);
    return this.part(`i2c ${address} ${options.data}`, () => new SimulatedI2C(this.wiring, address));
  }

  serial(port: number): SimulatedSerial {
    checkInteger("devices.serial()", "the port", port, 0, 255);
    const serial = this.uart(port);
    serial.isScripted = true;
    return serial;
  }

  /** @internal */
  uart(port: number): SimulatedSerial {
    return this.part(`serial ${port}`, () => new SimulatedSerial(this.wiring, port));
  }

  /** @internal */
  i2cOnBus(address: number, data: number): SimulatedI2C {
    return (this.parts.get(`i2c ${address} ${data}`) as SimulatedI2C | undefined) ?? this.i2c(address);
  }

  /** @internal `trace` writes pieces of lines, and the log takes whole ones. */
  trace(text: string): void {
    const lines = (this.unfinishedLine + text).split(/\r?\n/);
    this.unfinishedLine = lines.pop()!;
    for (const line of lines) this.wiring.board.port.log(line);
    if (this.unfinishedLine.length >= MAX_TRACE_LINE) this.flushTrace();
  }

  /** @internal */
  flushTrace(): void {
    if (this.unfinishedLine) this.trace("\n");
  }

  /** @internal */
  end(): void {
    this.wiring.hasEnded = true;
    setCurrentDevices(undefined);
  }

  private part<T>(key: string, make: () => T): T {
    if (!this.parts.has(key)) this.parts.set(key, make());
    return this.parts.get(key) as T;
  }
}
