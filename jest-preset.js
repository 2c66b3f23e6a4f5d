import { fileURLToPath } from "node:url";

const built = (file) => fileURLToPath(new URL(`dist/hosts/tools/jest/${file}`, import.meta.url));

export default {
  testEnvironment: "node",
  transform: { "\\.[cm]?[jt]s$": built("transform.js"), "\\.json$": built("json-transform.js") },
  // xs-rtos and many packages are ES modules, which jest loads only once they are transformed.
  transformIgnorePatterns: [],
  setupFiles: [built("../../world/modules/globals.js")],
  setupFilesAfterEnv: [built("setup.js")],
  resolver: built("resolver.cjs"),
};
