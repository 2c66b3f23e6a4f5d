import { configure, deepSleep, delay, log, retained, spawn, spend, Watchdog } from "xs-rtos";

/** Each boot logs its number, and how many faults the hook has had. */
export const OWED_FAULTS_LOG = ["boot 1 0", "boot 2 2", "boot 3 3", "boot 4 5"];

function lose() {
  void Promise.reject(new Error("lost"));
}

function sleep() {
  deepSleep({ ms: 100 });
}

function feedLateAndSleep() {
  const watchdog = new Watchdog({ timeout: 10 });
  spend(20);
  watchdog.feed();
  sleep();
}

export default function main() {
  const state = retained("state", { boots: 0, faults: 0, last: "" });
  log("boot", ++state.boots, state.faults);
  configure({
    onFault(error) {
      state.faults++;
      state.last = String(error).slice(0, 40);
      sleep();
    },
  });
  spawn({}, function* () {
    if (state.boots === 4) return;
    if (state.boots === 2) feedLateAndSleep();
    lose();
    if (state.boots === 1) lose();
    yield* delay(1);
    if (state.boots === 3) throw new Error("thrown");
    sleep();
  });
}
