/** An ESLint rule: no import may lead back to its own file. Imports of types alone do not count, since they vanish. */
import { relative } from "node:path";
import { findWay, importsOf, onEachImport } from "./imports.js";

const loadedBy = (file) => importsOf(file).flatMap((each) => (each.isTypeOnly ? [] : [each.file]));

export default {
  meta: { type: "problem", messages: { circle: "Only src/core may import in a circle: {{way}}." } },
  create: (context) =>
    onEachImport(context, (node, imported) => {
      if ((node.importKind ?? node.exportKind) === "type") return;
      const way = findWay(imported, context.filename, loadedBy);
      if (!way) return;
      const names = way.map((file) => relative(context.cwd, file));
      context.report({ node, messageId: "circle", data: { way: names.join(" → ") } });
    }),
};
