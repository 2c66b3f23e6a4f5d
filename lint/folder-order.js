/**
 * An ESLint rule for the folders under one root. A layer imports only those before it, and at no depth does a folder
 * lie on a circle with the files and folders beside it. Imports of types count, since they tie folders as much as any.
 */
import { readdirSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { findWay, importsOf, onEachImport } from "./imports.js";

/** The file or folder directly in `folder` that holds `file`. */
const entryOf = (folder, file) => relative(folder, file).split(sep)[0];

/** What each entry of `folder` imports, among the others. */
function tiesIn(folder) {
  const ties = new Map();
  for (const name of readdirSync(folder, { recursive: true }).filter((each) => /\.c?ts$/.test(each))) {
    const file = join(folder, name);
    const from = entryOf(folder, file);
    const others = importsOf(file).map((each) => entryOf(folder, each.file));
    ties.set(from, [...(ties.get(from) ?? []), ...others.filter((each) => each !== from && each !== "..")]);
  }
  return ties;
}

const isFolder = (entry) => !entry.includes(".");
const known = new Map();

export default {
  meta: {
    type: "problem",
    schema: [{ type: "object", required: ["root", "layers"] }],
    messages: {
      stray: "Every file of {{root}} is in one of its layers: {{layers}}.",
      upward: "{{from}} may import only the layers before it, and {{to}} comes after.",
      circle: "No folder may lie on a circle: {{way}}.",
    },
  },
  create(context) {
    const [{ root, layers }] = context.options;
    const top = join(context.cwd, root);

    function check(node, imported) {
      let folder = top;
      while (entryOf(folder, imported) === entryOf(folder, context.filename))
        folder = join(folder, entryOf(folder, imported));
      const [from, to] = [entryOf(folder, context.filename), entryOf(folder, imported)];
      if (folder === top) {
        if (layers.indexOf(to) > layers.indexOf(from))
          context.report({ node, messageId: "upward", data: { from, to } });
      } else if (isFolder(from)) {
        if (!known.has(folder)) known.set(folder, tiesIn(folder));
        const way = findWay(to, from, (entry) => known.get(folder).get(entry) ?? []);
        if (way) context.report({ node, messageId: "circle", data: { way: [from, ...way].join(" → ") } });
      }
    }

    return {
      ...onEachImport(context, check),
      Program(node) {
        if (layers.includes(entryOf(top, context.filename))) return;
        context.report({ node, messageId: "stray", data: { root, layers: layers.join(", ") } });
      },
    };
  },
};
