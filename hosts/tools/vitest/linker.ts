/** Runs in the test: what a module from es-module.ts is given in place of CommonJS's variables. */

type Namespace = Record<PropertyKey, unknown>;

interface CommonJs {
  readonly exports: Namespace;
  readonly module: { readonly exports: Namespace };
  require(name: string): Namespace;
}

/** One for each module, since the reloader knows a module by its exports. */
const views = new WeakMap<Namespace, Namespace>();

/** As CommonJS sees an ES module. Vitest's mock of one would throw at the mark. */
function viewOf(namespace: Namespace): Namespace {
  if (!views.has(namespace)) {
    const get = (_: Namespace, key: PropertyKey): unknown => key === "__esModule" || namespace[key];
    views.set(namespace, new Proxy(namespace, { get }));
  }
  return views.get(namespace)!;
}

/** `setters` assign the ES module's exports, which so stay live. */
export function link(
  self: Namespace,
  imports: Readonly<Record<string, Namespace>>,
  setters: Readonly<Record<PropertyKey, (value: unknown) => void>>,
): CommonJs {
  const defineProperty = (values: Namespace, key: PropertyKey, descriptor: PropertyDescriptor): boolean => {
    const isDefined = Reflect.defineProperty(values, key, descriptor);
    if (Object.hasOwn(setters, key)) setters[key](values[key]);
    return isDefined;
  };
  return {
    exports: new Proxy({}, { defineProperty }),
    module: { exports: viewOf(self) },
    require: (name) => viewOf(imports[name]),
  };
}
