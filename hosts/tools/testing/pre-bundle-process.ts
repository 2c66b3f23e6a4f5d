/** Jest cannot wait for a promise while it resolves, and esbuild has plugins only for those who can. */
import { json } from "node:stream/consumers";
import { findEntry } from "../../link/packages/find-entry.js";
import { isPreBundled } from "../../link/packages/esbuild-plugin.js";
import { type PreBundle, preBundle } from "../../link/packages/pre-bundle.js";
import { listenForInputs } from "../../project/inputs.js";
import { projects } from "../../project/projects.js";
import { isDependency } from "../../project/sdk-files.js";
import { UserError } from "../../project/user-error.js";

export interface Request {
  readonly root: string;
  readonly imports: readonly { readonly specifier: string; readonly importer: string }[];
}

export interface Answer {
  /** The file that each import means. */
  readonly files: readonly (string | null)[];
  readonly bundled?: PreBundle;
  /** What a faulty package has stopped the work with. */
  readonly problem?: string;
  /** Every path that the answer depends on. */
  readonly inputs: readonly string[];
}

const inputs = new Set<string>();
listenForInputs((path) => inputs.add(path));

async function answer({ root, imports }: Request): Promise<Omit<Answer, "inputs">> {
  const resolver = projects.resolverOfPackages(root);
  const files = await Promise.all(imports.map(({ specifier, importer }) => findEntry(specifier, importer)));
  const entries = [...new Set(files)]
    .filter((file) => file !== undefined && isDependency(file) && isPreBundled(file, resolver))
    .map((file) => ({ file: file!, names: ["*"], isForTests: true }));
  return { files: files.map((file) => file ?? null), bundled: await preBundle(entries, resolver, root) };
}

const result = await answer((await json(process.stdin)) as Request).catch((error: unknown) => {
  if (error instanceof UserError) return { files: [], problem: error.message };
  throw error;
});
process.stdout.write(JSON.stringify({ ...result, inputs: [...inputs] }));
