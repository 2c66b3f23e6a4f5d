/**
 * Loads a firmware's modules afresh for each boot. Jest's own registry cannot: it would load the kernel again with them,
 * and forget the test's mocks.
 */
import type { LoadedModule, Module, Require } from "../../run/node/test-runner.js";

/** Makes a CommonJS module hand its body to the test runner. Every line keeps its number. */
export function reloadable(code: string): string {
  const runner = 'globalThis[Symbol.for("xs-rtos.test-runner")]';
  const load = `(body) => (body(exports, require, module), ${runner}?.loaded({ module, require, body }))`;
  return `(${load})(function (exports, require, module) { ${code}\n});`;
}

export class Reloader {
  private readonly modules = new Map<unknown, LoadedModule>();

  readonly add = (loaded: LoadedModule): void => void this.modules.set(loaded.module.exports, loaded);

  /** Undefined unless one of the user's modules exports `main`. */
  reload(main: () => unknown): (() => unknown) | undefined {
    for (const loaded of [...this.modules.values()].reverse()) {
      const name = Object.keys(loaded.module.exports).find((each) => loaded.module.exports[each] === main);
      if (name !== undefined) return this.evaluate(loaded, new Map())[name] as () => unknown;
    }
    return undefined;
  }

  /** What is not one of the user's modules, such as the kernel or a mock, is shared with the test. */
  private evaluate(loaded: LoadedModule, fresh: Map<LoadedModule, Module>): Module["exports"] {
    if (fresh.has(loaded)) return fresh.get(loaded)!.exports;
    const module = { exports: {} };
    fresh.set(loaded, module);
    const require: Require = (name) => {
      const exports = loaded.require(name);
      const imported = this.modules.get(exports);
      return imported ? this.evaluate(imported, fresh) : exports;
    };
    loaded.body(module.exports, Object.assign(require, loaded.require), module);
    return module.exports;
  }
}
