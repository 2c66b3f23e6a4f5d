import { resolve } from "node:path";
import type { Plugin } from "rollup";
import { preemptiblePlugin, usesPreemptible } from "./preemptible-plugin.js";
import { rollupPlugin } from "./rollup-plugin.js";

export interface PluginOptions {
  /** Whether type errors stop the build. Default true. */
  readonly typeCheck?: boolean;
}

/** The rollup plugin. It takes the place of a TypeScript plugin for the firmware's files. */
export default function xsRtos({ typeCheck }: PluginOptions = {}): Plugin {
  return {
    ...rollupPlugin({ typeCheck }),
    options({ input = [], plugins, ...rest }) {
      const files = (typeof input === "string" ? [input] : Object.values(input)).map((file) => resolve(file));
      return usesPreemptible(files) ? { ...rest, input, plugins: [plugins, preemptiblePlugin()] } : null;
    },
  };
}
