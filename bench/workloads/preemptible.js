/** Plain code inside `preemptible`. In a file of its own, since the compiler rewrites all that is bundled with it. */
import { preemptible, spawn } from "xs-rtos";
import { measureLatency } from "./latency.js";

let spins = 0;

function spin() {
  for (;;) spins++;
}

export function interruptLatency() {
  spawn({ name: "busy", priority: 1 }, () => preemptible(() => spin()));
  measureLatency(() => spins);
}
