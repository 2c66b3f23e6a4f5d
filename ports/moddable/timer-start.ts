/** Starts the kernel in Moddable's desktop simulator, or on a chip that has no native port. */
/// <reference types="@moddable/typings/time.d.ts" />
import Time from "time";
import Timer from "timer";
import { start as startKernel } from "../../src/core/start.js";
import { describeError } from "../common/describe-error.js";
import { escalate } from "./escalate.js";
import { createTimerPort, type DigitalClass } from "./timer-port.js";
import "./typed-array-tags.js";

declare function trace(text: string): void;
declare const device: { io?: { Digital?: DigitalClass } } | undefined;

/** Any repeat will do. On Linux a one-shot Timer of 0 ms outranks all others, and would starve them. */
const REPEAT = 1000;

/** Calls `main`, which spawns the tasks, then schedules them from Moddable's event loop. */
export function start(main: () => unknown): void {
  const print = (line: string): void => trace(`${line}\n`);
  let timer: Timer | undefined;
  const port = createTimerPort({
    ticks: () => Time.ticks,
    callAfter(ms, callback) {
      Timer.clear(timer);
      timer = Timer.set(callback, ms, REPEAT);
    },
    Digital: typeof device === "undefined" ? undefined : device.io?.Digital,
    log: print,
    warn: print,
    fault(error, origin) {
      print(`${origin} failed: ${describeError(error)}`);
      escalate(error);
    },
  });
  startKernel(port, main);
}
