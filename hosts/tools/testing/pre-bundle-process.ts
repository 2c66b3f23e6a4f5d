/** Jest cannot wait for a promise while it resolves, and esbuild has plugins only for those who can. */
import { isBuiltin } from "node:module";
import { json } from "node:stream/consumers";
import { findEntry } from "../../link/packages/find-entry.js";
import { isPreBundled } from "../../link/packages/esbuild-plugin.js";
import { type PreBundle, preBundle } from "../../link/packages/pre-bundle.js";
import { listenForInputs } from "../../project/inputs.js";
import { projects } from "../../project/projects.js";
import { isDependency } from "../../project/sdk-files.js";
import { UserError } from "../../project/user-error.js";
import { isModdables } from "./firmware-files.js";

export interface Wanted {
  readonly specifier: string;
  readonly importer: string;
  /** What the firmware imports of it, with "*" for all. */
  readonly names: readonly string[];
}

export interface Request {
  readonly root: string;
  readonly imports: readonly Wanted[];
}

/** What one import comes to. With none of these, it means no file. */
export interface Outcome {
  readonly file?: string;
  /** What is wrong with the package. */
  readonly problem?: string;
  /** The modules of Node's that keep it from being firmware, each with a file that imports it. */
  readonly needs?: PreBundle["outside"];
}

export interface Answer {
  readonly outcomes: readonly Outcome[];
  readonly bundled: PreBundle;
  /** Every path that the answer depends on. */
  readonly inputs: readonly string[];
}

const inputs = new Set<string>();
listenForInputs((path) => inputs.add(path));

const { root, imports } = (await json(process.stdin)) as Request;
const resolver = projects.resolverOfPackages(root);
const profile = { resolverOf: () => resolver };

const isEntry = (file: string | undefined): file is string =>
  !!file && isDependency(file) && isPreBundled(file, resolver);

/** Whole, since a test may import more of a package than the firmware does. */
function bundleAll(outcomes: readonly Outcome[]): Promise<PreBundle> {
  const files = new Set(outcomes.map(({ file }) => file).filter(isEntry));
  const entries = [...files].map((file) => ({ file, names: ["*"], isForTests: true }));
  return preBundle(entries, resolver, root, profile);
}

function needsOf({ outside }: PreBundle): [name: string, importer: string][] {
  return Object.entries(outside).filter(
    ([name, importer]) => isBuiltin(name) && !resolver.listed(name, importer) && !isModdables(name, importer, resolver),
  );
}

function faulty(error: unknown): Outcome {
  if (error instanceof UserError) return { problem: error.message };
  throw error;
}

/** Bundles it as `run` would, and alone, so that one package's trouble is not another's. */
async function tried(outcome: Outcome, { names }: Wanted): Promise<Outcome> {
  const { file } = outcome;
  const needs = isEntry(file) ? needsOf(await preBundle([{ file, names }], resolver, root, profile)) : [];
  return needs.length > 0 ? { needs: Object.fromEntries(needs) } : outcome;
}

let outcomes = await Promise.all(
  imports.map(({ specifier, importer }) => findEntry(specifier, importer).then((file): Outcome => ({ file }), faulty)),
);
let bundled = await bundleAll(outcomes).catch((error: unknown) => void faulty(error));
if (!bundled || needsOf(bundled).length > 0) {
  outcomes = await Promise.all(outcomes.map((each, i) => tried(each, imports[i]).catch(faulty)));
  bundled = await bundleAll(outcomes).catch((error: unknown) => {
    // The fault shows only when they are whole and together.
    outcomes = outcomes.map((each) => (isEntry(each.file) ? faulty(error) : each));
    return bundleAll([]);
  });
}
const answer: Answer = { outcomes, bundled, inputs: [...inputs] };
process.stdout.write(JSON.stringify(answer));
