/** Both ends of bundling in another process, whatever carries the messages. */
import { UserError } from "../project/user-error.js";
import { bundle, type Bundled, bundleForNode, type BundleOptions, type Bundler } from "./bundle.js";

export interface BundleRequest {
  readonly kind: keyof Bundler;
  readonly options: BundleOptions;
}

/** A message does not carry an error's class, so a user's mistake travels as its text. */
export type BundleReply = { readonly bundled: Bundled } | { readonly problem: string } | { readonly error: unknown };

export async function replyTo({ kind, options }: BundleRequest): Promise<BundleReply> {
  try {
    return { bundled: await { bundle, bundleForNode }[kind](options) };
  } catch (error) {
    return error instanceof UserError ? { problem: error.message } : { error };
  }
}

export function remoteBundler(ask: (request: BundleRequest) => Promise<BundleReply>): Bundler {
  async function askFor<Result extends Bundled>(request: BundleRequest): Promise<Result> {
    const reply = await ask(request);
    if ("problem" in reply) throw new UserError(reply.problem);
    if ("error" in reply) throw reply.error;
    return reply.bundled as Result;
  }
  return {
    bundle: (options) => askFor({ kind: "bundle", options }),
    bundleForNode: (options) => askFor({ kind: "bundleForNode", options }),
  };
}
