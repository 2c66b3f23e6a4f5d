import { deepSleep } from "xs-rtos";

export function main() {
  console.log(Math.abs(-1));
  globalThis.console = { log: () => {} };
  deepSleep({ ms: 100 });
}
