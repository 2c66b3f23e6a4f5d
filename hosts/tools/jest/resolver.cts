/** Jest loads its resolver with `require`. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
import imports = require("./imports.js");

export = imports.resolveForJest;
