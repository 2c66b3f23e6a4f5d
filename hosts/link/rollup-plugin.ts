import { existsSync, readFileSync } from "node:fs";
import { isAbsolute } from "node:path";
import type { Plugin } from "rollup";
import { builtFile, DEVICE_ENTRIES, partOf } from "../project/package-files.js";
import type { Resolver } from "../project/resolver.js";
import { isDependency } from "../project/sdk-files.js";
import { type CompileOptions, Compiler, needsPlan } from "../compile/compiler.js";
import { withoutNativeSyntax } from "../compile/native-syntax.js";
import { asksForPreload } from "../compile/preload.js";
import { readSourceText } from "../project/source-text.js";

const SOURCE = /\.[cm]?[jt]s$/;
const DECLARATION = /\.d\.[cm]?ts$/;

function isSource(id: string): boolean {
  return isAbsolute(id) && SOURCE.test(id);
}

/** The compiler would make it an ES module, with no exports. */
function isCommonJs(id: string, text: string): boolean {
  return (
    /\.c?js$/.test(id) && /\b(module\.exports|exports\.\w+)\s*=/.test(text) && !/^\s*(import|export)[\s{*]/m.test(text)
  );
}

/**
 * Compiles TypeScript and JavaScript firmware, and resolves "xs-rtos" to this compiler's own package. With a resolver
 * it is part of the whole bundler, whose other plugins see to packages and JSON.
 */
export function rollupPlugin(
  options: Pick<CompileOptions, "typeCheck" | "preemption" | "fibers">,
  resolver?: Resolver,
): Plugin {
  let compiler = new Compiler();
  return {
    name: "xs-rtos",

    buildStart() {
      // In watch mode a tsconfig.json may have changed.
      compiler = new Compiler(resolver && (() => resolver));
    },

    resolveId(specifier, importer) {
      if (Object.hasOwn(DEVICE_ENTRIES, specifier)) return builtFile(DEVICE_ENTRIES[specifier]);
      if (!importer || !isSource(importer) || (partOf(importer) && importer.endsWith(".js"))) return null;
      const file = compiler.resolve(specifier, importer);
      if (!file || !SOURCE.test(file) || DECLARATION.test(file)) return null;
      // TypeScript knows nothing of a package's "moddable" condition, or of its "sideEffects".
      if (resolver && isDependency(file) && file.endsWith("js") && !partOf(file)) return null;
      // Tests and benchmarks import the package's sources. They must get the same kernel as "xs-rtos".
      const part = partOf(file);
      return part && file.endsWith(".ts") ? builtFile(file.slice(file.lastIndexOf(`/${part}/`) + 1, -3)) : file;
    },

    load(id) {
      if (!isSource(id)) return resolver && isAbsolute(id) && id.endsWith(".json") ? readSourceText(id) : null;
      const code = readSourceText(id);
      if (resolver?.nameOf(id) && !resolver.options.isForBoard) return withoutNativeSyntax(code);
      if (!partOf(id) || !existsSync(`${id}.map`)) return code;
      // A kernel module touches only its own classes as it loads, so one that is not used can go.
      return { code, map: readFileSync(`${id}.map`, "utf8"), moduleSideEffects: partOf(id) !== "src" };
    },

    // A file's output also depends on the types in the files that it imports, which rollup's cache does not know.
    shouldTransformCachedModule: ({ id }) => (isSource(id) && !partOf(id) && !isDependency(id)) || null,

    transform(text, id) {
      if (!isSource(id) || (id.endsWith("js") && !needsPlan(id, text))) return null;
      if (resolver && isCommonJs(id, text)) return null;
      return {
        ...compiler.compile(id, text, options),
        meta: { isPreloaded: asksForPreload(text) },
        // Rollup would remove a loop whose only effect is the time that it takes, and the build would differ from the
        // tests.
        moduleSideEffects: isDependency(id) ? undefined : "no-treeshake",
      };
    },
  };
}
