/** Jest loads its resolver with `require`. */
import imports = require("./imports.js");

export = imports.resolveForJest;
