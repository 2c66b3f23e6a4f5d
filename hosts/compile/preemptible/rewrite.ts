import { print, type Printed } from "./code.js";
import { FiberRewriter } from "./for-fibers.js";
import { parse } from "./syntax.js";
import { type TwinOptions, TwinRewriter } from "./twins.js";

export interface RewriteOptions extends TwinOptions {
  readonly fibers?: boolean;
}

/** Lets a module's plain functions be paused inside `preemptible`. `source` is JavaScript. Undefined if it has none. */
export function rewrite(file: string, source: string, options: RewriteOptions): Printed | undefined {
  const rewriter = options.fibers ? new FiberRewriter(source, options) : new TwinRewriter(source, options);
  const code = rewriter.rewrite(parse(source));
  return code === undefined ? undefined : print(code, source, file);
}
