/** Decodes an imported JSON file as the build does. Jest would take any bytes for UTF-8. */
import { createHash } from "node:crypto";
import { readSourceText } from "../../project/source-text.js";
import { isDependency } from "../../project/sdk-files.js";

const decode = (asUtf8: string, file: string): string => (isDependency(file) ? asUtf8 : readSourceText(file));

export default {
  getCacheKey: (text: string, file: string): string => createHash("sha256").update(decode(text, file)).digest("hex"),
  process: (text: string, file: string): { code: string } => ({ code: decode(text, file) }),
};
