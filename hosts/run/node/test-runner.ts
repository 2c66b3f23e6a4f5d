/**
 * How simulations and the jest set-up find each other. It is a global, because `jest.resetModules()` gives a test
 * its own copy of every module, and so that tests which simulate nothing do not load the kernel.
 */
import type { TargetDescription } from "../../project/targets/index.js";
import { setDefaultTarget } from "../../world/devices/current.js";
import type { Simulation } from "./simulation.js";

export interface Module {
  exports: Record<string, unknown>;
}

export type Require = (name: string) => unknown;
type Body = (exports: Module["exports"], require: Require, module: Module) => void;

export interface LoadedModule {
  readonly module: Module;
  readonly require: Require;
  readonly body: Body;
}

export interface TestRunner {
  /** That of the project which the test file is in. */
  defaultTarget(): TargetDescription | undefined;
  /** Told of each of the user's modules that jest loads. */
  loaded?(module: LoadedModule): void;
  /** Loads the module that exports `main` afresh, with those that it imports. Undefined if no module does. */
  reload(main: () => unknown): (() => unknown) | undefined;
  /** Throws what `run` would, with a target, for the modules that `main` reaches. */
  checkForTarget?(main: () => unknown): void;
  /** Told of each simulation before its `main` runs. */
  started(simulation: Simulation): void;
  /**
   * Told of each `explore()`, and how to stop it if its test ends first. Returns what to call when it ends by
   * itself.
   */
  exploring(abandon: () => void): () => void;
}

const KEY = Symbol.for("xs-rtos.test-runner");
const globals = globalThis as { [KEY]?: TestRunner };

export function testRunner(): TestRunner | undefined {
  return globals[KEY];
}

export function setTestRunner(runner: TestRunner): void {
  globals[KEY] = runner;
  setDefaultTarget(runner.defaultTarget);
}
