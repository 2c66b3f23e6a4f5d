/** Loads a firmware file to run in Node, on this process's kernel. */
import { realpathSync } from "node:fs";
import { compileFunction } from "node:vm";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as kernel from "../../src/index.js";
import * as runtime from "../../src/runtime.js";
import { bundleForNode, type BundleOptions, noMainError } from "../compiler/bundle.js";
import { UserError } from "../user-error.js";

export interface Firmware {
  /**
   * Evaluates the firmware's modules afresh, so that no run sees another's variables, and returns its `main`.
   * `onSwitch` is called, on the task's stack, whenever compiled code may be about to give up the CPU.
   */
  instantiate(onSwitch?: () => void): () => unknown;
  /** Rewrites a stack trace to the user's files and lines, and leaves out the frames that are not theirs. */
  mapStack(text: string): string;
}

const BUNDLE_NAME = "xs-rtos:firmware";
const FRAME = /^ +at (?:(.*?) \()?(.*?):(\d+):(\d+)\)?$|^ +at .*$/;

const MODULES: Readonly<Record<string, unknown>> = { "xs-rtos": kernel, "xs-rtos/runtime": runtime };

export async function loadFirmware(options: BundleOptions): Promise<Firmware> {
  const { code, map, externals } = await bundleForNode(options);
  const missing = externals.filter((name) => !Object.hasOwn(MODULES, name));
  if (missing.length > 0) {
    const names = missing.map((name) => `"${name}"`).join(", ");
    throw new UserError(`${options.file} imports ${names}, which is neither installed nor simulated. Install it, or pass the firmware a stand-in.`);
  }
  const evaluate = compileFunction(code, ["exports", "require"], { filename: BUNDLE_NAME });
  const traceMap = new TraceMap(map);

  function mapFrame(line: string): string[] {
    const frame = FRAME.exec(line);
    if (!frame) return [line];
    const [, name, file, row, column] = frame;
    if (file !== BUNDLE_NAME) return [];
    const position = originalPositionFor(traceMap, { line: Number(row), column: Number(column) - 1 });
    if (position.source === null) return [];
    const place = `${position.source}:${position.line}:${position.column + 1}`;
    return [`    at ${name ? `${name} (${place})` : place}`];
  }

  return {
    instantiate(onSwitch) {
      const exports: { default?: () => unknown } = {};
      evaluate(exports, (name: string) => (onSwitch && MODULES[name] === runtime ? watchedRuntime(onSwitch) : MODULES[name]));
      if (exports.default === undefined) throw noMainError(realpathSync(options.file));
      return exports.default;
    },
    mapStack: (text) => text.split("\n").flatMap(mapFrame).join("\n"),
  };
}

/** Compiled code reads `SWITCH` just before it yields. */
function watchedRuntime(onSwitch: () => void): unknown {
  return Object.create(runtime, { SWITCH: { get: () => (onSwitch(), runtime.SWITCH) } });
}
