/** An ESLint rule: no import may lead back to its own file. */
import { onEachLoad, wayOfLoads } from "./imports.js";

export default {
  meta: { type: "problem", messages: { circle: "This import leads back here: {{way}}." } },
  create: (context) =>
    onEachLoad(context, (node, imported) => {
      const way = wayOfLoads(context, imported, context.filename);
      if (way) context.report({ node, messageId: "circle", data: { way } });
    }),
};
