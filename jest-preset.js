import { fileURLToPath } from "node:url";

const built = (file) => fileURLToPath(new URL(`dist/hosts/jest/${file}`, import.meta.url));
const simulated = (name) => built(`../simulator/devices/modules/${name}.js`);

export default {
  testEnvironment: "node",
  transform: { "\\.[cm]?[jt]s$": built("transform.js") },
  // xs-rtos is ES modules, which jest loads only once they are transformed.
  transformIgnorePatterns: ["/node_modules/(?!(.*/)?xs-rtos)"],
  moduleNameMapper: {
    "^embedded:io/(analog|digital|i2c|serial|smbus)$": simulated("$1"),
    "^embedded:provider/builtin$": simulated("builtin"),
    "^(time|timer)$": simulated("$1"),
  },
  setupFiles: [simulated("globals")],
  setupFilesAfterEnv: [built("setup.js")],
  resolver: built("resolver.cjs"),
};
