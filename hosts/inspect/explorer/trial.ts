/** One run of a scenario under one variation. */
import type { VirtualBoard } from "../../../ports/virtual/virtual-board.js";
import { show } from "../../../src/core/host.js";
import { intercept, type Interceptor, type Simulation } from "../../run/node/simulation.js";
import { isError } from "../../world/stacks.js";
import { UserError } from "../../project/user-error.js";
import type { Story } from "./story.js";
import type { Variation } from "./variation.js";
import { VariedTiming } from "./varied-timing.js";

/** Starts one simulation, runs it, and throws if it went wrong. */
export type Scenario = (trial: Trial) => unknown;

export interface Failure {
  readonly error: unknown;
  readonly message: string;
  /** The same for two failures that differ only in their numbers. */
  readonly kind: string;
  readonly isDeadlock: boolean;
}

export interface TrialOptions {
  /** Without it the stalls are taken as they are, as in a replay. */
  maxStall?: number;
  allowDeadlock?: boolean;
  watcher?: { watch(board: VirtualBoard, timing: VariedTiming): void };
  story?: Story;
}

export class Trial implements Interceptor {
  readonly wantsSites: boolean;
  timing: VariedTiming | undefined;
  failure: Failure | undefined;
  /** The ms that the simulation ran. */
  duration = 0;
  private simulation: Simulation | undefined;
  private deadlock: string | undefined;
  private misuse: string | undefined;

  constructor(
    private readonly planned: Variation,
    readonly options: TrialOptions,
  ) {
    this.wantsSites = options.story !== undefined;
  }

  /** With its stalls as they happened. */
  get variation(): Variation {
    return { ...this.planned, stalls: this.timing!.stalls };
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
    if (thrown ?? fault) this.failure = failureOf(thrown ? thrown.error : fault);
    else if (this.deadlock)
      this.failure = { error: undefined, message: this.deadlock, kind: "deadlock", isDeadlock: true };
    return this;
  }

  started(simulation: Simulation): void {
    if (this.simulation) this.misuse = "must call simulate() only once";
    this.simulation = simulation;
    this.timing = new VariedTiming(simulation.board, this.planned, this.options.maxStall);
    (this.options.story ?? this.options.watcher)?.watch(simulation.board, this.timing);
  }

  logged(line: string): void {
    this.options.story?.add(`log: ${line}`);
  }

  ending(simulation: Simulation): void {
    this.duration = simulation.now;
    if (!this.options.allowDeadlock) this.deadlock = simulation.deadlock;
  }
}

function failureOf(error: unknown): Failure {
  const message = isError(error) ? error.message : show(error);
  return { error, message, kind: message.split("\n", 1)[0].replace(/-?\d+(\.\d+)?/g, "0"), isDeadlock: false };
}
