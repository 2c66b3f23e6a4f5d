import { fileURLToPath } from "node:url";

const built = (file) => fileURLToPath(new URL(`dist/hosts/jest/${file}`, import.meta.url));

export default {
  testEnvironment: "node",
  transform: { "\\.[cm]?[jt]s$": built("transform.js") },
  // xs-rtos is ES modules, which jest loads only once they are transformed.
  transformIgnorePatterns: ["/node_modules/(?!(.*/)?xs-rtos)"],
  setupFilesAfterEnv: [built("setup.js")],
  resolver: built("resolver.cjs"),
};
