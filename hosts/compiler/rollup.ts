import type { Plugin } from "rollup";
import { rollupPlugin } from "./rollup-plugin.js";

export interface PluginOptions {
  /** Whether type errors stop the build. Default true. */
  readonly typeCheck?: boolean;
}

/** The rollup plugin. It takes the place of a TypeScript plugin for the firmware's files. */
export default function xsRtos({ typeCheck }: PluginOptions = {}): Plugin {
  return rollupPlugin({ typeCheck });
}
