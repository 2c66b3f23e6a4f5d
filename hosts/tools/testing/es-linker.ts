/** Runs in the test: what a module from es-module.ts is given in place of CommonJS's variables. */
import { createRequire } from "node:module";
import type { Require } from "../../run/node/test-runner.js";

type Namespace = Record<PropertyKey, unknown>;

interface CommonJs {
  readonly exports: Namespace;
  readonly module: { exports: unknown };
  readonly require: Require;
}

/** What `require` gives for each module. It is always the same object, by which the reloader knows the module. */
const required = new WeakMap<Namespace, unknown>();
const files = new WeakMap<Namespace, string>();

/** As CommonJS sees an ES module. Vitest's mock of one would throw at the mark. */
function exportsOf(namespace: Namespace): unknown {
  if (!required.has(namespace)) {
    const get = (_: Namespace, key: PropertyKey): unknown => key === "__esModule" || namespace[key];
    required.set(namespace, new Proxy(namespace, { get }));
  }
  return required.get(namespace);
}

/** `setters` assign the ES module's exports, which so stay live. */
export function link(
  file: string,
  imported: Namespace,
  imports: Readonly<Record<string, Namespace>>,
  setters: Readonly<Record<PropertyKey, (value: unknown) => void>>,
): CommonJs {
  // Vitest loads a module to mock it automatically, and gives its import of itself the mock, which is still empty.
  const self = Object.keys(setters).every((key) => key in imported) ? imported : {};
  files.set(self, file);
  const defineProperty = (values: Namespace, key: PropertyKey, descriptor: PropertyDescriptor): boolean => {
    const isDefined = Reflect.defineProperty(values, key, descriptor);
    if (Object.hasOwn(setters, key)) setters[key](values[key]);
    return isDefined;
  };
  const require = (name: string): unknown => {
    if (!Object.hasOwn(imports, name)) return createRequire(file)(name);
    return name.endsWith(".json") ? imports[name].default : exportsOf(imports[name]);
  };
  const resolve = (name: string): string => files.get(imports[name]) ?? name;
  return {
    exports: new Proxy({}, { defineProperty }),
    require: Object.assign(require, { resolve }),
    module: {
      get exports() {
        return exportsOf(self);
      },
      // A CommonJS file's. Under Vitest a test can then import any of its properties by name.
      set exports(all) {
        required.set(self, all);
        for (const key of Object.keys(Object(all)).filter((each) => !(each in self)))
          Reflect.defineProperty(self, key, {
            get: () => (all as Namespace)[key],
            enumerable: true,
            configurable: true,
          });
      },
    },
  };
}
