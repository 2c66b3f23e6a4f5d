/** A step of the package's build: bundles viewer/ into the one script that every page carries. */
import { build } from "esbuild";
import { builtFile } from "../../project/package-files.js";
import { VIEWER_SCRIPT } from "./page.js";

export async function writeViewerScript(): Promise<void> {
  await build({
    entryPoints: [builtFile("hosts/inspect/timeline/viewer/main")],
    outfile: VIEWER_SCRIPT,
    bundle: true,
    format: "esm",
    minifyWhitespace: true,
  });
}
