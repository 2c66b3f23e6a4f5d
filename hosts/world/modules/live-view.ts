/**
 * A read-only object that shows whatever `current` gives at the time. Jest loads a module once for many simulations,
 * whose targets and settings differ. Freezing the view fixes it as it then is.
 */
export function liveView<T extends object>(current: () => T): T {
  const fixed = {} as T;
  const shown = (): T => (Object.isExtensible(fixed) ? current() : fixed);
  return new Proxy(fixed, {
    get: (_, key) => Reflect.get(shown(), key),
    has: (_, key) => Reflect.has(shown(), key),
    ownKeys: () => Reflect.ownKeys(shown()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(shown(), key);
      // A proxy may not call a property permanent unless its target has it so.
      return descriptor && shown() !== fixed ? { ...descriptor, configurable: true } : descriptor;
    },
    set: () => false,
    deleteProperty: (_, key) => !Object.hasOwn(shown(), key),
    defineProperty: (_, key, descriptor) => shown() === fixed && Reflect.defineProperty(fixed, key, descriptor),
    preventExtensions() {
      Object.freeze(Object.defineProperties(fixed, Object.getOwnPropertyDescriptors(shown())));
      return true;
    },
  });
}
