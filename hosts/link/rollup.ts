import { resolve } from "node:path";
import type { Plugin } from "rollup";
import { compilePlugin, profileFor } from "./compile-plugin.js";

export interface PluginOptions {
  /** Whether type errors stop the build. Default true. */
  readonly typeCheck?: boolean;
}

/** The rollup plugin. It takes the place of a TypeScript plugin for the firmware's files. */
export default function xsRtos({ typeCheck }: PluginOptions = {}): Plugin {
  let files: string[] = [];
  return {
    // In watch mode a tsconfig.json or an import may have changed.
    ...compilePlugin(() => profileFor(files, { typeCheck, engine: "unknown" })),
    options({ input = [] }) {
      files = (typeof input === "string" ? [input] : Object.values(input)).map((file) => resolve(file));
    },
  };
}
