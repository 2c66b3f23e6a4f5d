// What only a run without a target allows.
import { deepSleep, log } from "xs-rtos";

export default function main() {
  log(
    typeof [].last,
    Math.tau,
    Math.sign(-2),
    typeof JSON.parse,
    isFinite(1),
    Object.groupBy([1], String)[1],
    "".shout ?? Number.count ?? "clean",
  );
  Array.prototype.last = function () {};
  globalThis.Math.tau = 6.28;
  Math.sign = () => 0;
  const { prototype } = String;
  prototype.shout = 1;
  Object.assign(Number, { count: 1 });
  delete JSON.parse;
  // eslint-disable-next-line no-global-assign
  isFinite = () => false;
  deepSleep({ ms: 100 });
}
