/** An entry that exports this links every feature, and so every test for one in the kernel's hot paths. */
"use preload";

import * as kernel from "xs-rtos";
import * as runtime from "xs-rtos/runtime";

export function wholeApi(): object[] {
  return [kernel, runtime];
}
