/** One run of a scenario under one variation. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { show } from "../../../src/core/show.js";
import { intercept, type Interceptor, type Simulation } from "../../run/node/simulation.js";
import { isError } from "../../world/stacks.js";
import type { Wiring } from "../../world/wiring.js";
import { UserError } from "../../project/user-error.js";
import { inject } from "./injection.js";
import { Losses } from "./losses.js";
import type { Story } from "./story.js";
import type { Variation } from "./variation.js";
import { VariedTiming } from "./varied-timing.js";

/** Starts one simulation, runs it, and throws if it went wrong. */
export type Scenario = (trial: Trial) => unknown;

export interface Failure {
  readonly error?: unknown;
  readonly message: string;
  /** The same for two failures that differ only in their numbers. */
  readonly kind: string;
  readonly type: "error" | "deadlock" | "drop";
}

/** What is no failure. */
export interface Allowances {
  /** Passes a run that ends with every task waiting for ever, as when only the scenario feeds them. */
  allowDeadlock?: boolean;
  /** Passes a run that drops interrupt events, bytes or other data. */
  allowDrops?: boolean;
}

export interface TrialOptions extends Allowances {
  /** For a scenario that leaves its length to the race finder: the most wakes to follow, or else the ms to run. */
  wakes?: number;
  limit?: number;
  watch?(board: VirtualBoard, timing: VariedTiming, wiring: Wiring): void;
  story?: Story;
}

export class Trial implements Interceptor {
  readonly wantsSites: boolean;
  simulation: Simulation | undefined;
  timing: VariedTiming | undefined;
  failure: Failure | undefined;
  /** The ms that a replay needs. Unless the scenario says, it is as long as the simulation ran. */
  duration: number | undefined;
  private losses: Losses | undefined;
  private deadlock: string | undefined;
  private misuse: string | undefined;

  constructor(
    readonly planned: Variation,
    readonly options: TrialOptions,
  ) {
    this.wantsSites = options.story !== undefined;
  }

  /** With its stalls as they happened, unless those that come in every boot have made them more than `most`. */
  variation(most: number): Variation {
    const { stalls } = this.timing!;
    return stalls.length > most ? this.planned : { ...this.planned, stalls };
  }

  async run(scenario: Scenario): Promise<this> {
    let thrown: { error: unknown } | undefined;
    intercept(this);
    try {
      await scenario(this);
    } catch (error) {
      thrown = { error };
    }
    const pending = this.simulation?.pending;
    intercept(undefined);
    if (pending) await pending.promise.catch(() => {});
    if (pending && !thrown) this.misuse = "must await each runFor() and runUntil()";
    if (thrown?.error instanceof UserError) throw thrown.error;
    if (!this.simulation) this.misuse = "must call simulate()";
    if (this.misuse) {
      const example = "explore(async () => { await simulate(main).runFor(100); })";
      throw new TypeError(
        `explore(): the scenario ${this.misuse}, as in ${example}`,
        thrown && { cause: thrown.error },
      );
    }
    const [fault] = this.simulation!.faults;
    const loss = this.losses?.first;
    if (thrown ?? fault) this.failure = failureOf(thrown ? thrown.error : fault);
    else if (this.deadlock) this.failure = { message: this.deadlock, kind: "deadlock", type: "deadlock" };
    else if (loss) this.failure = { message: `Data was dropped: ${loss}`, kind: kindOf(loss), type: "drop" };
    return this;
  }

  started(simulation: Simulation): void {
    if (this.simulation) this.misuse = "must call simulate() only once";
    this.simulation = simulation;
    const { story, watch, allowDrops } = this.options;
    this.timing = new VariedTiming(simulation.board, this.planned);
    const { wiring } = simulation.devices;
    inject(wiring, this.planned.injections, (text) => story?.injected(text));
    story?.watch(simulation.board, this.timing);
    watch?.(simulation.board, this.timing, wiring);
    if (!allowDrops) this.losses = new Losses(wiring, (text) => story?.mark(text));
  }

  logged(line: string): void {
    this.options.story?.add(`log: ${line}`);
  }

  ending(simulation: Simulation): void {
    this.duration ??= Math.ceil(simulation.now);
    if (!this.options.allowDeadlock) this.deadlock = simulation.deadlock;
  }
}

function failureOf(error: unknown): Failure {
  const message = isError(error) ? error.message : show(error);
  return { error, message, kind: kindOf(message), type: "error" };
}

function kindOf(message: string): string {
  return message.split("\n", 1)[0].replace(/-?\d+(\.\d+)?/g, "0");
}
