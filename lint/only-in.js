/** An ESLint rule: code that matches a fence's `selector` may stand only in the files or folders that it lists. */
import { relative, sep } from "node:path";

export default {
  meta: {
    type: "problem",
    schema: { type: "array", items: { type: "object", required: ["selector", "files", "what"] } },
    messages: { outside: "Only {{files}} may {{what}}." },
  },
  create(context) {
    const file = relative(context.cwd, context.filename).replaceAll(sep, "/");
    return Object.fromEntries(
      context.options
        .filter(({ files }) => !files.some((each) => file.startsWith(each)))
        .map(({ selector, files, what }) => [
          selector,
          (node) => context.report({ node, messageId: "outside", data: { files: files.join(", "), what } }),
        ]),
    );
  },
};
