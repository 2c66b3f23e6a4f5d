/** What passes between `run --watch` and the process that makes one of its runs. */
import type { Bundled, BundleOptions, Bundler } from "../../../link/bundle.js";
import type { RunRequest } from "../run-once.js";

export type FromRunner = { readonly kind: "ready" } | { readonly kind: keyof Bundler; readonly options: BundleOptions };

export type BundleReply = { readonly bundled: Bundled } | { readonly problem: string } | { readonly error: unknown };

/** The first answers "ready". */
export type ToRunner = RunRequest | BundleReply;
