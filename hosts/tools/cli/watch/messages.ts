/** What passes between `run --watch` and the process that makes one of its runs. */
import type { BundleReply, BundleRequest } from "../../../link/remote.js";
import type { RunRequest } from "../run-once.js";

export type FromRunner = { readonly kind: "ready" } | BundleRequest;

/** The first answers "ready". */
export type ToRunner = RunRequest | BundleReply;
