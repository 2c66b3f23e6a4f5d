import * as kernel from "xs-rtos";
import * as runtime from "xs-rtos/runtime";
import { bytecodeBytes, report } from "../measure.js";

export function size(): void {
  report({ bytes: bytecodeBytes("kernel"), names: Object.keys({ ...kernel, ...runtime }).length });
}
