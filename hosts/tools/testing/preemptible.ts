/** Jest compiles one file at a time, so the project as a whole is asked whether `preemptible` can reach that file. */
import { isDependency } from "../../project/sdk-files.js";
import { isDebugged } from "../../compile/debugging.js";
import { isInReach, type Reach, sourcesIn } from "../../compile/preemptible/reach.js";
import { isRewritable } from "../../compile/preemptible/rewrite.js";

export interface TransformOptions {
  readonly config?: { readonly roots: readonly string[] };
  /** A new one for each test file. */
  readonly cacheFS?: object;
  readonly instrument: boolean;
  readonly collectCoverage?: boolean;
  readonly coverageProvider?: string;
  readonly supportsStaticESM: boolean;
}

export const isCovered = ({ instrument, collectCoverage, coverageProvider }: TransformOptions): boolean =>
  instrument || (collectCoverage === true && coverageProvider === "v8");

export class UnderJest {
  /** Looked at afresh for each test file, since in watch mode this object outlives edits. */
  private readonly surveys = new WeakMap<object, Set<string>>();

  constructor(private readonly reach: Reach) {}

  /** What is to be done to the file. It belongs in the cache key. */
  formOf(file: string, options: TransformOptions): "plain" | "twinned" | "covered" {
    if (!isRewritable(file)) return "plain";
    const { config, cacheFS = options } = options;
    const reach = this.surveys.get(cacheFS) ?? this.reach.from(config?.roots.flatMap(sourcesIn) ?? []);
    this.surveys.set(cacheFS, reach);
    // A test can also load a file that no import leads to, by a path that it works out.
    if (!isDependency(file) && !reach.has(file)) for (const each of this.reach.from([file])) reach.add(each);
    if (!isInReach(reach, file)) return "plain";
    return isCovered(options) || isDebugged() ? "covered" : "twinned";
  }
}
