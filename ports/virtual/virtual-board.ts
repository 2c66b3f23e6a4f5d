/**
 * A board with a virtual clock and its own event loop. Time passes only at preemption points, in
 * `spend`, and by jumping over idle time. It imports nothing of Node's, so it also runs on XS.
 */
import type { KernelEntry, Port } from "../../src/core/port.js";
import { DEFAULT_RING_SIZE } from "../common/event-ring.js";
import { Agenda, type Appointment } from "./agenda.js";
import { VirtualInterrupts } from "./virtual-interrupts.js";

/** About one short loop iteration on an ESP8266. */
const DEFAULT_POINT_COST = 0.01;

/** How long, in ms, a chip can take to notice that its host must not wait. */
const HOST_POLL_PERIOD = 1;

/** Steps in one turn, or at one instant, after which the firmware is taken to be stuck. */
const MAX_STEPS_WITHOUT_PROGRESS = 5_000_000;

export interface VirtualBoardOptions extends Pick<Port, "log" | "warn" | "fault"> {
  /** In ms. */
  readonly pointCost?: number;
  readonly ringSize?: number;
}

/** How one chip's timing differs from the ideal. All times are in ms. */
export interface Timing {
  /** The cost of a task's step up to a preemption point or a wait. */
  costOfStep(nominal: number): number;
  /** How long the host keeps the CPU before the kernel's next turn. */
  delayOfTurn(): number;
  /** When what was scheduled for `time` happens. Never earlier, and in the same order. */
  arrival(time: number): number;
}

export class VirtualBoard {
  readonly port: Port;
  readonly interrupts: VirtualInterrupts;
  time = 0;
  /** What the chip's own clock reads, in ms, at time 0. */
  clockStart = 0;
  /** The devices through which the outside could call the firmware at any time. */
  readonly openInputs = new Set<unknown>();
  /** When the first of Moddable's timers is due. Unlike other callbacks, a chip knows of these beforehand. */
  nextHostTimer = Infinity;
  timing: Timing | undefined;
  /** Asked at each preemption point. True ends the kernel's turn there. */
  shouldPause: (() => boolean) | undefined;

  /** What happens at its exact time, even in the middle of a plain function. */
  private readonly hardware = new Agenda();
  /** What the event loop runs, between the kernel's turns. */
  private readonly eventLoop = new Agenda();
  private readonly pointCost: number;
  private kernel: KernelEntry | undefined;
  private alarm = Infinity;
  /** When the kernel asked for its next turn, and how many callbacks had been added by then. Infinity if it has not. */
  private wokenAt = Infinity;
  private wokenAfter = 0;
  /** The turn that was asked for runs only the idle hook. It is no step, so that replay tokens do not count it. */
  private onlyIdles = false;
  /** Since when a device has been about to lose data for want of its callback. */
  protected urgedAt = Infinity;
  private inTurn = false;
  private limit = 0;
  /** When the preemption point that the last run stopped in is paid for. */
  private busyUntil = 0;
  private stepsWithoutProgress = 0;
  private lastStepAt = 0;

  constructor({ log, warn, fault, pointCost = DEFAULT_POINT_COST, ringSize = DEFAULT_RING_SIZE }: VirtualBoardOptions) {
    this.pointCost = pointCost;
    this.interrupts = new VirtualInterrupts(this, ringSize);
    this.port = {
      log,
      warn,
      fault,
      interrupts: this.interrupts.port,
      attach: (kernel) => (this.kernel = kernel),
      now: () => this.time,
      setAlarm: (time) => {
        this.alarm = time;
        if (time <= this.time) this.moveTo(this.time);
      },
      wake: (onlyToIdle) => this.wake(onlyToIdle),
      nextWorkAt: () => this.nextWorkAt(),
      hostIsWaiting: () => this.time >= this.urgedAt + HOST_POLL_PERIOD,
      advance: (ms) => this.moveTo(after(this.time, ms)),
      poll: () => this.poll(),
    };
  }

  /** Runs `action` as an ISR would run. It must not call the kernel. Set the result's `action` to null to cancel. */
  inHardware(time: number, action: () => void): Appointment {
    return this.hardware.add(time, action);
  }

  /** Runs `action` as a callback of the host's, once the kernel is between turns. An error in it is a fault. */
  inEventLoop(time: number, action: () => void): Appointment {
    return this.eventLoop.add(Math.max(time, this.time), () => {
      this.urgedAt = Infinity;
      try {
        action();
      } catch (error) {
        this.port.fault(error, "a callback");
      }
      this.chargeStep();
    });
  }

  /** A model is done with the firmware's callbacks that `_owner` was given. Only an emulated board must be told. */
  release(_owner: object): void {}

  /** A device's callback must run soon, or data is lost. A busy kernel then ends its turn early. */
  urge(): void {
    this.urgedAt = Math.min(this.urgedAt, this.time);
    if (this.inTurn && this.port.hostIsWaiting!()) this.signal();
  }

  /** When something will next happen. Infinity if only the outside can make it. */
  get nextTime(): number {
    return Math.min(this.alarm, this.wokenAt, this.nextArrival);
  }

  /** Whether nothing is left to do at this instant. */
  get isIdle(): boolean {
    return !this.inTurn && this.nextTime > this.time;
  }

  /** The first thing scheduled to come from outside the kernel. */
  get nextArrival(): number {
    return Math.min(this.nextIn(this.hardware), this.nextIn(this.eventLoop));
  }

  /** Whether the event loop holds a callback or a turn, now or later. */
  get hasCallbacks(): boolean {
    return this.wokenAt !== Infinity || this.eventLoop.nextTime !== Infinity;
  }

  /**
   * Does the next thing that happens by `limit`: one callback, one turn, or one jump over idle time.
   * False if there is none; the clock then stands at a finite `limit`, unless a plain function took it past.
   */
  step(limit: number): boolean {
    this.limit = limit;
    const next = Math.max(this.nextTime, this.busyUntil, this.time);
    if (next > limit || next === Infinity) {
      if (limit > this.time && limit !== Infinity) this.moveTo(limit);
      return false;
    }
    if (this.time > this.lastStepAt) this.stepsWithoutProgress = 0;
    this.lastStepAt = this.time;
    this.moveTo(next);
    const callbackAt = this.nextIn(this.eventLoop);
    const isAhead =
      callbackAt === this.wokenAt ? this.eventLoop.nextOrder < this.wokenAfter : callbackAt < this.wokenAt;
    if (isAhead && callbackAt <= next) this.eventLoop.runNext();
    else if (this.wokenAt <= next) this.turn();
    return true;
  }

  signal(): void {
    this.kernel?.signal();
    // The kernel stops at every point, so during a turn it will see the flags without a wake-up.
    if (!this.inTurn) this.wake();
  }

  /** The cost of a handler or a callback. */
  chargeStep(): void {
    this.countStep();
    this.moveTo(after(this.time, this.pointCost));
  }

  private wake(onlyToIdle = false): void {
    this.onlyIdles = onlyToIdle && this.wokenAt === Infinity;
    if (this.wokenAt !== Infinity) return;
    this.wokenAt = this.time;
    this.wokenAfter = this.eventLoop.added;
  }

  private turn(): void {
    const delay = this.onlyIdles ? 0 : this.timing?.delayOfTurn();
    if (delay) {
      this.busyUntil = after(this.time, delay);
      return;
    }
    this.wokenAt = Infinity;
    this.inTurn = true;
    this.kernel!.run();
    this.inTurn = false;
    if (this.kernel!.readPending()) this.wake();
  }

  private nextWorkAt(): number {
    if (this.interrupts.hasEvents || this.nextIn(this.eventLoop) <= this.time) return this.time;
    return this.arrivalOf(Math.min(this.nextHostTimer, this.interrupts.nextPeriodAt));
  }

  private nextIn(agenda: Agenda): number {
    return this.arrivalOf(agenda.nextTime);
  }

  /** Lateness stops at the run's limit, so that what the caller does between runs keeps its place in the order. */
  private arrivalOf(time: number): number {
    if (!this.timing || time === Infinity) return time;
    return Math.min(this.timing.arrival(time), Math.max(time, this.limit));
  }

  private poll(): boolean {
    this.countStep();
    // A critical section cannot be paused, and comes back here with the last point still unpaid.
    const unpaid = this.busyUntil > this.time;
    const cost = this.timing ? this.timing.costOfStep(this.pointCost) : this.pointCost;
    const end = (this.busyUntil = after(unpaid ? this.busyUntil : this.time, cost));
    this.moveTo(unpaid ? end : Math.min(end, Math.max(this.limit, this.time)));
    return end > this.limit || (this.shouldPause?.() ?? false);
  }

  private countStep(): void {
    if (++this.stepsWithoutProgress < MAX_STEPS_WITHOUT_PROGRESS) return;
    this.stepsWithoutProgress = 0;
    throw new Error(
      `The firmware took ${MAX_STEPS_WITHOUT_PROGRESS} steps without a pause. ` +
        "Look for an endless loop in a critical section, or a busy loop with a pointCost of 0.",
    );
  }

  private moveTo(time: number): void {
    for (let next; (next = this.nextIn(this.hardware)) <= time;) {
      if (next > this.time) this.time = next;
      this.hardware.runNext();
    }
    this.time = time;
    if (this.alarm > time) return;
    this.alarm = Infinity;
    this.signal();
  }
}

/** Rounded to a nanosecond, so that ten steps of 0.1 ms make exactly 1 ms. */
function after(time: number, ms: number): number {
  return ms === 0 ? time : Math.max(time, Math.round((time + ms) * 1e6) / 1e6);
}
