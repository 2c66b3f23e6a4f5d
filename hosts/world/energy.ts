/** Where a chip's time goes, and what that would cost a battery. */
import type { VirtualBoard } from "../../ports/virtual/virtual-board.js";
import { checkOptions, checkRange } from "../../src/core/checks.js";
import { observe } from "../../src/core/observer.js";
import type { Described } from "../../src/core/op.js";
import type { BoardCurrent } from "../project/targets/board-currents.js";
import { CURRENT_NAMES, type Currents } from "../project/targets/currents.js";
import type { SimulatedDevices } from "./devices/devices.js";
import { LogBuffer } from "./log-buffer.js";

export type { Currents };

export interface EnergyOptions {
  /** The battery's usable capacity, in mAh. */
  battery?: number;
  /** In mA, in place of the target's. */
  currents?: Partial<Currents>;
  /** The ms that the CPU runs before `main` at each boot. The clock shows them only in a restart. Default 200. */
  bootTime?: number;
}

/** Times are in ms. Currents come from datasheets and the firmware's speed is modelled, so this is an estimate. */
export interface Energy {
  /** They add up to the simulation's time, so `booting` has only the boots that the clock shows. */
  readonly times: Readonly<Record<"active" | "idle" | "lightSleep" | "deepSleep" | "booting" | "off", number>>;
  /** The radio's, which overlap those. `joining` also has the part of each join that the clock does not show. */
  readonly radioTimes: Readonly<Record<"joining" | "connected" | "sending" | "receiving", number>>;
  readonly boots: number;
  /** In mAh, for each of those times and for the rest of the board. `booting` has every boot. */
  readonly charges: Readonly<Record<keyof Currents | "booting", number>>;
  /** What the rest of the board is taken to draw, in mA, and why. */
  readonly board: BoardCurrent;
  /** In mA, over the time that the chip had power. */
  readonly meanCurrent: number;
  /** In days. Undefined without a `battery`. */
  readonly batteryLife: number | undefined;
  /** Who ran, and what held off light sleep, longest first. Holds can overlap. */
  readonly awake: readonly { readonly reason: string; readonly time: number }[];
}

/** ESP-IDF does not sleep for less than three of its ticks. */
const MIN_LIGHT_SLEEP = 3;
const MAX_REASONS = 100;
const MS_PER_HOUR = 3_600_000;

export function checkEnergyOptions(subject: string, { battery, currents = {}, bootTime }: EnergyOptions): void {
  if (battery !== undefined) checkRange(subject, "battery", battery, 0.001, 1e9);
  if (bootTime !== undefined) checkRange(subject, "bootTime", bootTime, 0, 1e6);
  checkOptions(`${subject}'s currents`, currents, CURRENT_NAMES.join(" "));
  for (const [name, value] of Object.entries(currents)) checkRange(subject, `the current ${name}`, value, 0, 1e6);
}

export class EnergyMeter {
  readonly logBuffer: LogBuffer;
  private readonly rests = { idle: 0, lightSleep: 0, deepSleep: 0, booting: 0, off: 0 };
  private readonly reasons = new Map<string, number>();

  constructor(
    private readonly devices: SimulatedDevices,
    private readonly options: EnergyOptions,
  ) {
    this.logBuffer = new LogBuffer(devices.wiring);
  }

  /** Takes the rests from a virtual board, and from the kernel who runs in between. */
  follow(board: VirtualBoard): void {
    board.onRest = (ms, untilNext) => this.rest(ms, untilNext);
    // No estimate can be made, so the simulation is spared an observer.
    if (!this.devices.wiring.target && !this.options.currents) return;
    let runner: Described | null = null;
    let since = 0;
    // To join and hash a new text at each switch would take as long as the switch.
    const reasons = new WeakMap<Described, string>();
    const running = (next: Described | null): void => {
      if (runner && board.time > since) {
        if (!reasons.has(runner)) reasons.set(runner, `running ${runner.describe()}`);
        this.keptAwake(reasons.get(runner)!, board.time - since);
      }
      runner = next;
      since = board.time;
    };
    observe({ running });
    this.devices.power.listeners.add(() => running(null));
  }

  /** The CPU has nothing to do for `ms`, out of `untilNext` before the next thing that will happen. */
  rest(ms: number, untilNext = ms): void {
    const { power } = this.devices;
    const sending = this.logBuffer.send(ms);
    if (power.state === "booting") this.keptAwake("restarting", ms);
    if (power.state !== "on") {
      this.rests[power.state === "deep-sleep" ? "deepSleep" : power.state] += ms;
      if (power.state === "deep-sleep") this.stayAwakeForLog("deepSleep", sending);
      return;
    }
    const reasons = power.reasonsToStayAwake();
    if (reasons.length === 0 && untilNext < MIN_LIGHT_SLEEP) reasons.push("waits too short to sleep in");
    this.rests[reasons.length > 0 ? "idle" : "lightSleep"] += ms;
    if (reasons.length === 0) this.stayAwakeForLog("lightSleep", sending);
    for (const reason of reasons) this.keptAwake(reason, ms);
    for (const listener of power.restListeners) listener(ms, reasons.length === 0);
  }

  /** A chip sleeps only once its log has left. The simulation's sleep has begun, so the time is taken from that. */
  private stayAwakeForLog(sleep: "lightSleep" | "deepSleep", ms: number): void {
    if (ms === 0) return;
    this.rests[sleep] -= ms;
    this.rests.idle += ms;
    this.keptAwake("sending the log", ms);
  }

  keptAwake(reason: string, ms: number): void {
    const key = this.reasons.size < MAX_REASONS || this.reasons.has(reason) ? reason : "others";
    this.reasons.set(key, (this.reasons.get(key) ?? 0) + ms);
  }

  /** `end` is the time until which `rest` has been told of every rest. */
  estimate(end = this.devices.now): Energy {
    const { battery } = this.options;
    const currents = this.currents();
    const { idle, lightSleep, deepSleep, booting, off } = this.rests;
    const times = { active: Math.max(0, end - idle - lightSleep - deepSleep - booting - off), ...this.rests };
    const { unseenJoinTime } = this.devices.network.radio;
    const { joining, connected, sending, receiving } = this.devices.network.radio.times;
    const radioTimes = { joining: joining + unseenJoinTime, connected, sending, receiving };
    const { boots, unseenBoots, bootTime } = this.devices.power;
    const powered = end - off;

    const durations = { ...times, ...radioTimes, board: powered };
    const allBoots = booting + unseenBoots * bootTime;
    const charges: Record<string, number> = { booting: (allBoots * currents.active) / MS_PER_HOUR };
    for (const name of CURRENT_NAMES) charges[name] = (durations[name] * currents[name]) / MS_PER_HOUR;
    // The chip is awake for that time too.
    charges.joining += (unseenJoinTime * currents.idle) / MS_PER_HOUR;
    const total = Object.values(charges).reduce((sum, charge) => sum + charge);
    const meanCurrent = powered > 0 ? (total * MS_PER_HOUR) / powered : currents.active;
    return {
      times,
      radioTimes,
      boots,
      charges: charges as Energy["charges"],
      board: this.board,
      meanCurrent,
      batteryLife: battery === undefined ? undefined : battery / meanCurrent / 24,
      awake: [...this.reasons].map(([reason, time]) => ({ reason, time })).sort((a, b) => b.time - a.time),
    };
  }

  private get board(): BoardCurrent {
    const current = this.options.currents?.board;
    if (current !== undefined) return { current, basis: "as given" };
    return this.devices.wiring.target?.board ?? { current: 0, basis: "for no target, whose currents are all as given" };
  }

  private currents(): Currents {
    const chip = this.devices.wiring.target?.chip;
    const currents = { ...chip?.currents, ...this.options.currents, board: this.board.current };
    const missing = CURRENT_NAMES.filter((name) => currents[name] === undefined);
    if (missing.length === 0) return currents as Currents;
    throw new Error(
      `An estimate of energy needs a target, such as "esp32/esp32c3", or the currents ${missing.join(", ")}.`,
    );
  }
}
