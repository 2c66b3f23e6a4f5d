/**
 * Bundles a firmware: for XS as two modules, and for Node as one that borrows the running kernel. The linker and the
 * compiler take long to load, so a process with a delegate never loads them. Options and results are plain data, which
 * can pass between processes, and do not depend on the delegate's working folder.
 */
import { realpathSync } from "node:fs";
import { resolve } from "node:path";
import type { Manifest } from "../project/manifest-file.js";
import { Resolver } from "../project/resolver.js";
import { readSourceText, SCRIPT } from "../project/source-text.js";
import { UserError } from "../project/user-error.js";
import type { CompileOptions } from "../compile/compiler.js";
import type { MissingImport } from "./imports-plugin.js";

export interface BundleOptions extends Pick<CompileOptions, "typeCheck" | "preemption" | "fibers"> {
  /** The firmware's main file. */
  readonly file: string;
  /** JavaScript to bundle as the entry, in place of `file`. It imports that file as "firmware", and others by path. */
  readonly entry?: string;
  /** Chooses among the manifests' platforms. With one, what could not run on a board is refused. */
  readonly target?: { readonly platform: string };
  /** `NAME=VALUE` settings for `mc/config`. */
  readonly config?: Readonly<Record<string, unknown>>;
  /** Files to bundle for simulated modules, by name. The rest are left as externals. */
  readonly modules?: Readonly<Record<string, string>>;
  /** Whether the SDK will build it. Its modules are then left to it, and an import that is missing is only listed. */
  readonly isForBoard?: boolean;
  /** Leaves out the code that only TLS needs. */
  readonly lacksTls?: boolean;
  /** Refuses a file that works as it loads, which is otherwise given a `main` that loads it. */
  readonly needsMain?: boolean;
}

export interface BundledModule {
  readonly code: string;
  /** A source map as JSON, with absolute paths. */
  readonly map: string;
}

export interface Contents {
  /** The user's files that went in. */
  readonly files: readonly string[];
  /** Imports that are left to the host: Moddable's modules. */
  readonly externals: readonly string[];
  /** The globals that the firmware names, with paths such as "Time.microseconds" and "device.network.http". */
  readonly globals: ReadonlySet<string>;
  /** What the project's own manifests set, to go over the target's. */
  readonly creation: Manifest;
  readonly resolver: Resolver;
  /** The SDK's manifests that a board needs for the externals, besides the project's own. */
  readonly includes: readonly string[];
  readonly missing: readonly MissingImport[];
  /** What may throw on a board, in packages. */
  readonly warnings: readonly string[];
}

export interface XsBundle extends Contents {
  /** What the firmware uses of src/ and ports/, and its own files that say "use preload". */
  readonly kernel: BundledModule;
  /** The user's code and the entry. It imports from "./kernel.js". */
  readonly firmware: BundledModule;
}

export type NodeBundle = BundledModule & Contents;
export type Bundled = XsBundle | NodeBundle;

export interface Bundler {
  bundle(options: BundleOptions): Promise<XsBundle>;
  bundleForNode(options: BundleOptions): Promise<NodeBundle>;
}

let delegate: Bundler | undefined;

/** Has another make all of this process's bundles. */
export function delegateBundling(bundler: Bundler): void {
  delegate = bundler;
}

/** A compiled firmware with an `entry` is for a native port, and so has fibers, unless `fibers` is false. */
export async function bundle(options: BundleOptions): Promise<XsBundle> {
  const checked = portable(options);
  return revived(await (await bundler()).bundle(checked));
}

/** CommonJS, so that each run can evaluate it afresh. It requires "xs-rtos" and "xs-rtos/runtime". */
export async function bundleForNode(options: BundleOptions): Promise<NodeBundle> {
  const checked = portable(options);
  return revived(await (await bundler()).bundleForNode(checked));
}

export function noMainError(file: string): UserError {
  return new UserError(`${file}:1: error: the firmware has no main. Add: export default function main() { … }`);
}

async function bundler(): Promise<Bundler> {
  return delegate ?? (await import("./link.js"));
}

function portable(options: BundleOptions): BundleOptions {
  const { file, entry, target, config, modules, isForBoard, lacksTls, needsMain, typeCheck, preemption, fibers } =
    options;
  readSourceText(resolve(file));
  if (!SCRIPT.test(file)) throw new UserError(`${file} is not firmware: give a .ts or .js file.`);
  return {
    ...{ entry, config, modules, isForBoard, lacksTls, needsMain, typeCheck, preemption, fibers },
    file: realpathSync(file),
    target: target && { platform: target.platform },
  };
}

/** A message carries an object's fields, but not its class. */
function revived<Result extends Bundled>(bundled: Result): Result {
  Object.setPrototypeOf(bundled.resolver, Resolver.prototype);
  return bundled;
}
