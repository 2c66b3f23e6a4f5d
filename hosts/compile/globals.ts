/** The globals that Node has and XS lacks: those that a build supplies, and those that it cannot. */
import { builtFile } from "../project/package-files.js";

const words = (text: string): string[] => text.trim().split(/\s+/);

export const TIMERS = words("setTimeout setInterval setImmediate clearTimeout clearInterval clearImmediate");

/** The file in ports/globals/ that exports each, apart from the timers. */
export const SUPPLIERS: Readonly<Record<string, string>> = {
  console: "console",
  performance: "timers",
  queueMicrotask: "timers",
  TextEncoder: "text",
  TextDecoder: "text",
  atob: "base64",
  btoa: "base64",
  structuredClone: "structured-clone",
};

export const SUPPLIED: readonly string[] = [...TIMERS, ...Object.keys(SUPPLIERS)];

/** XS has these, but the SDK's builds leave out the parser that they need. */
export const EVALUATORS = ["eval", "Function"];

/** What to use instead, by the names that it goes for. */
const REMEDIES: Readonly<Record<string, string>> = {
  Buffer: 'Use a Uint8Array, or import Buffer from the npm package "buffer".',
  process: 'Take settings from "mc/config".',
  global: "Use globalThis.",
  "require module exports __dirname __filename": "Use import and export.",
  "URL URLSearchParams": `Import it from Moddable's "url", or from an npm package.`,
  "fetch Headers Request Response FormData WebSocket EventSource": "Use device.network, or import Moddable's module.",
  Intl: "Format the text yourself.",
  [`AbortController AbortSignal Blob BroadcastChannel ByteLengthQueuingStrategy CompressionStream CountQueuingStrategy
    crypto Crypto CryptoKey CustomEvent DecompressionStream document DOMException Event EventTarget File localStorage
    MessageChannel MessageEvent MessagePort navigator PerformanceObserver ReadableStream SubtleCrypto TextDecoderStream
    TextEncoderStream TransformStream WebAssembly window WritableStream`]:
    "Import one from an npm package, or do without.",
};

export const ABSENT: ReadonlyMap<string, string> = new Map(
  Object.entries(REMEDIES).flatMap(([names, remedy]) => words(names).map((name) => [name, remedy] as const)),
);

export const portFile = (name: string): string => builtFile(`ports/globals/${name}`);

/** The built-in objects, which the linker freezes along with their prototypes. */
export const BUILT_INS = words(`
  AggregateError Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean DataView Date Error EvalError
  FinalizationRegistry Float32Array Float64Array Function Int8Array Int16Array Int32Array JSON Map Math Number Object
  Promise Proxy RangeError ReferenceError Reflect RegExp Set SharedArrayBuffer String Symbol SyntaxError TypeError
  Uint8Array Uint8ClampedArray Uint16Array Uint32Array URIError WeakMap WeakRef WeakSet`);

/** What V8 adds to `Error`. */
export const STACK_SETTINGS = ["stackTraceLimit", "prepareStackTrace"];

/** What XS's built-ins have beyond those of Node 20. */
const NEWER_IN_XS: Readonly<Record<string, string>> = {
  Array: "fromAsync",
  ArrayBuffer: "fromBigInt fromString",
  "ArrayBuffer.prototype": "concat detached transfer transferToFixedLength",
  BigInt: "bitLength fromArrayBuffer",
  Error: "isError",
  Map: "groupBy",
  Math: "f16round idiv idivmod imod imuldiv irandom irem mod sumPrecise",
  Object: "groupBy",
  Promise: "try withResolvers",
  RegExp: "escape",
  "Set.prototype": "difference intersection isDisjointFrom isSubsetOf isSupersetOf symmetricDifference union",
  String: "fromArrayBuffer",
  Uint8Array: "fromBase64 fromHex",
  "Uint8Array.prototype": "setFromBase64 setFromHex toBase64 toHex",
};

/** Whether XS has a built-in such as "Array.prototype.at". */
export function xsHas(path: string): boolean {
  const keys = path.split(".");
  const last = keys.pop()!;
  const owner = keys.reduce((object: object, key) => Reflect.get(object, key), globalThis);
  return (
    words(NEWER_IN_XS[keys.join(".")] ?? "").includes(last) || (last in owner && !/^Error\..*[sS]tackTrace/.test(path))
  );
}
