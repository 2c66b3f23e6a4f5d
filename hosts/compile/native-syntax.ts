import { NATIVES_FILE, SIMULATED_NATIVES } from "../project/catalogue.js";
import type { SourceFacts } from "../project/facts.js";
import { withMarksReplaced } from "../project/native-marks.js";
import { builtFile } from "../project/package-files.js";

const standInFor = (name: string): string =>
  SIMULATED_NATIVES.includes(name) ? name : `native(${JSON.stringify(name)})`;

/** Plain JavaScript, in which each function that is written in C calls its stand-in. Every line keeps its number. */
export function withoutNativeSyntax({ text, nativeMarks }: SourceFacts): string {
  if (nativeMarks.length === 0) return text;
  const plain = withMarksReplaced(
    text,
    nativeMarks,
    ({ name, isClass }, blanks) =>
      (isClass ? "" : `{ return $natives.${standInFor(name)}.apply(this, arguments); }`) + blanks,
  );
  const standIns = `import * as $natives from ${JSON.stringify(builtFile(NATIVES_FILE))};`;
  return plain.replace(/^(#!.*\n)?/, (shebang) => shebang + standIns);
}
