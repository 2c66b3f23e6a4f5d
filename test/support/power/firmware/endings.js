// Each boot ends in another way. endings-script.js plays the outside.
/* global device, System, trace */
import Preference from "preference";
import Time from "time";
import HostTimer from "timer";
import { bootCause, deepSleep, delay, Interrupt, log, now, retained, saveRetained, spawn } from "xs-rtos";

const boot = (Preference.get("test", "boots") ?? 0) + 1;
Preference.set("test", "boots", boot);
// The third boot stands for a firmware with a new field, and the fifth for a rollback.
const added = boot === 3 || boot === 4 ? { site: { name: "the north field, at 21 °C" } } : {};
const state = retained("state", { boots: 0, samples: [], ...added });
if (boot === 1) Time.timezone = 3600;
if (boot === 4) trace(`${state.site.name}, ${new Date(0).getHours()} h\n`);
state.boots++;
const seconds = Math.floor(Date.now() / 1000);
trace(`${boot} ${bootCause()} ${state.boots} [${state.samples}] ${Time.ticks} ${seconds}\n`);
if (boot === 1) deepSleep({ ms: 1000 });

const inTask = (action) =>
  spawn({ name: "work" }, function* () {
    yield* delay(5);
    action();
  });

const ENDINGS = [
  () =>
    inTask(() => {
      try {
        deepSleep({ pin: 9, level: 1 });
      } catch (error) {
        log(error.message);
      }
      state.samples.push(1.5, -2);
      trace("unfinished");
      deepSleep({ ms: 1000 });
    }),
  () => HostTimer.set(() => deepSleep({ ms: 5000, pin: 4, level: 1 }), 5),
  () => new Interrupt({ pin: 4, edge: "falling" }, () => deepSleep({ ms: 900 })),
  // The script resets the chip in a busy task, and then in a plain call.
  () =>
    spawn({ name: "busy" }, function* () {
      saveRetained();
      state.samples.length = 0;
      for (;;) if (now() > 1000) log("late");
    }),
  () => inTask(() => (HostTimer.delay(2000), log("late"))),
  () => inTask(() => System.restart()),
  // The script cuts the power.
  () => new device.io.Digital({ pin: 2, mode: device.io.Digital.Output }).write(1),
  () => void Promise.resolve().then(() => deepSleep({ ms: Infinity })),
];

export default function main() {
  ENDINGS[boot - 2]?.();
}
