import { delay, log, spawn } from "xs-rtos";
import { bytecodeBytes, report } from "../measure.js";

export function size(): void {
  spawn({}, function* () {
    yield* delay(1);
    log("done");
    report({ bytes: bytecodeBytes("kernel") });
  });
}
