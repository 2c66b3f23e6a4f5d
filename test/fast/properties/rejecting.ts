/** Firmware in which random async callbacks reject, and tasks come late for random rejections. It logs each error. */
import { configure, delay, Interrupt, log, type Op, Period, spawn, TIMEOUT, Timer, toPromise, waitFor } from "xs-rtos";

export interface Rejection {
  /** A callback that fails, or how a task gets round to catching. */
  by: "timer" | "handler" | "idle hook" | "warning hook" | "late task" | "polling task" | "suspended task";
  /** The ms until the promise is rejected. */
  after: number;
  /** An `async` function, or a plain one that returns a promise. */
  isAsync: boolean;
}

export const isCaught = ({ by }: Rejection) => by.endsWith("task");

function* catchLater(by: Rejection["by"], promise: Promise<unknown>): Op<void> {
  try {
    if (by === "late task") yield* delay(30);
    if (by === "polling task") while ((yield* waitFor(promise, 1)) === TIMEOUT) yield* delay(7);
    yield* waitFor(promise);
  } catch (error) {
    log("caught", (error as Error).message);
  }
}

export function reject(rejections: Rejection[]): void {
  const hooks = { "idle hook": [] as (() => unknown)[], "warning hook": [] as (() => unknown)[] };
  configure({
    onFault: (error) => log("fault", (error as Error).message),
    onIdle: () => hooks["idle hook"].shift()?.(),
    onWarning: ({ kind }) => (kind === "missed-deadline" ? hooks["warning hook"].shift()?.() : log("warning", kind)),
  });
  rejections.forEach(({ by, after, isAsync }, index) => {
    const fail = (): Promise<never> =>
      toPromise(function* () {
        yield* delay(after);
        throw new Error(String(index));
      });
    const callback = isAsync ? async () => await fail() : fail;
    if (by === "timer") return new Timer({ period: 1 }, callback).start();
    if (by === "handler") return new Interrupt({}, callback).raise();
    if (by === "idle hook" || by === "warning hook") hooks[by].push(callback);
    else
      pause(
        by,
        spawn({}, () => catchLater(by, callback())),
      );
  });
  // Each round misses a deadline and idles, and the last outlasts every rejection.
  spawn({}, function* () {
    const period = new Period(1);
    for (let round = 0; round <= rejections.length; round++) {
      yield* delay(3);
      yield* period.wait();
    }
    yield* delay(50);
  });
}

function pause(by: Rejection["by"], task: ReturnType<typeof spawn>): void {
  if (by !== "suspended task") return;
  new Timer({ period: 1 }, () => task.suspend()).start();
  new Timer({ period: 30 }, () => task.resume()).start();
}
