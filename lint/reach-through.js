/** An ESLint rule: of the files that lead to `target` as they load, only `gate` may be imported from its folder. */
import { dirname, join } from "node:path";
import { onEachLoad, wayOfLoads } from "./imports.js";

export default {
  meta: {
    type: "problem",
    schema: [{ type: "object", required: ["target", "gate"] }],
    messages: { around: "Ask through {{gate}}. This import goes round it: {{way}}." },
  },
  create(context) {
    const [{ target, gate }] = context.options;
    const pathOf = (file) => join(context.cwd, file);
    return onEachLoad(context, (node, imported) => {
      if (imported === pathOf(gate) || dirname(imported) !== dirname(pathOf(gate))) return;
      const way = wayOfLoads(context, imported, pathOf(target));
      if (way) context.report({ node, messageId: "around", data: { gate, way } });
    });
  },
};
