/** Loads a firmware file to run in Node, on this process's kernel. */
import { realpathSync } from "node:fs";
import { compileFunction } from "node:vm";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as kernel from "../../src/index.js";
import * as serial from "../../src/io/serial.js";
import * as net from "../../src/net/index.js";
import * as runtime from "../../src/runtime.js";
import { bundleForNode, type BundleOptions, noMainError } from "../compiler/bundle.js";
import { UserError } from "../user-error.js";
import { requireDevices } from "./devices/modules/current.js";
import { SIMULATED_MODULES } from "./devices/modules/index.js";

export interface Firmware {
  /**
   * Evaluates the firmware's modules afresh, so that no run sees another's variables, and returns its `main`.
   * `onSwitch` is called, on the task's stack, whenever compiled code may be about to give up the CPU.
   */
  instantiate(onSwitch?: () => void): () => unknown;
  /** Rewrites a stack trace to the user's files and lines, and leaves out the frames that are not theirs. */
  mapStack(text: string): string;
}

export interface FirmwareOptions extends BundleOptions {
  /**
   * A file whose default export scripts the current simulation's devices, each time that the firmware is
   * instantiated.
   */
  readonly devices?: string;
}

interface Loaded {
  /** Returns the default export. */
  evaluate(onSwitch?: () => void): unknown;
  /** Nothing, if the frame is not of this file. */
  mapFrame(frame: RegExpExecArray): string[];
}

const FRAME = /^ +at (?:(.*?) \()?(.*?):(\d+):(\d+)\)?$|^ +at .*$/;

const MODULES: Readonly<Record<string, unknown>> = {
  "xs-rtos": kernel,
  "xs-rtos/net": net,
  "xs-rtos/serial": serial,
  "xs-rtos/runtime": runtime,
  ...Object.fromEntries(
    Object.entries(SIMULATED_MODULES).map(([name, value]) => [name, { __esModule: true, default: value }]),
  ),
};

export async function loadFirmware({ devices, ...options }: FirmwareOptions): Promise<Firmware> {
  const firmware = await load(options, "xs-rtos:firmware");
  const script =
    devices === undefined ? undefined : await load({ file: devices, typeCheck: options.typeCheck }, "xs-rtos:devices");

  function mapLine(line: string): string[] {
    const frame = FRAME.exec(line);
    return frame ? [...firmware.mapFrame(frame), ...(script?.mapFrame(frame) ?? [])] : [line];
  }

  return {
    instantiate(onSwitch) {
      if (script) {
        const run = script.evaluate();
        if (typeof run !== "function") {
          throw new UserError(`${devices} is not a device script. Add: export default function (devices) { … }`);
        }
        run(requireDevices("A device script"));
      }
      const main = firmware.evaluate(onSwitch);
      if (main === undefined) throw noMainError(realpathSync(options.file));
      return main as () => unknown;
    },
    mapStack: (text) => text.split("\n").flatMap(mapLine).join("\n"),
  };
}

async function load(options: BundleOptions, filename: string): Promise<Loaded> {
  const { code, map, externals } = await bundleForNode(options);
  const missing = externals.filter((name) => !Object.hasOwn(MODULES, name));
  if (missing.length > 0) {
    const names = missing.map((name) => `"${name}"`).join(", ");
    throw new UserError(
      `${options.file} imports ${names}, which is neither installed nor simulated. ` +
        "Install it, or pass the firmware a stand-in.",
    );
  }
  const evaluate = compileFunction(code, ["exports", "require"], { filename });
  const traceMap = new TraceMap(map);
  return {
    evaluate(onSwitch) {
      const exports: { default?: unknown } = {};
      evaluate(exports, (name: string) =>
        onSwitch && MODULES[name] === runtime ? watchedRuntime(onSwitch) : MODULES[name],
      );
      return exports.default;
    },
    mapFrame([, name, file, row, column]) {
      if (file !== filename) return [];
      const position = originalPositionFor(traceMap, { line: Number(row), column: Number(column) - 1 });
      if (position.source === null) return [];
      const place = `${position.source}:${position.line}:${position.column + 1}`;
      return [`    at ${name ? `${name} (${place})` : place}`];
    },
  };
}

/** Compiled code reads `SWITCH` just before it yields. */
function watchedRuntime(onSwitch: () => void): unknown {
  return Object.create(runtime, { SWITCH: { get: () => (onSwitch(), runtime.SWITCH) } });
}
