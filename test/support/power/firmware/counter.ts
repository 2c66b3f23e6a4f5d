// Uses its modules' variables, and asks about its boot as it loads.
import { bootCause, deepSleep, delay, log, now, retained, spawn } from "xs-rtos";
import { nextNumber } from "./numbers.js";

const state = retained("counter", { boots: 0 });
const cause = bootCause();
state.boots++;

export default function main() {
  spawn({ name: "count" }, function* () {
    log(cause, state.boots, nextNumber(), Math.floor(now()));
    yield* delay(10);
    deepSleep({ ms: 990 });
  });
}
