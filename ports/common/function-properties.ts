/**
 * Moddable's linker gives functions no `name` or `length`, which saves two slots for each. As it is preloaded, this
 * puts getters for both on their prototype, which cost no heap.
 */

declare function native<Signature>(name: string): Signature;

function supply(name: string, getter: () => unknown): void {
  // A preloaded function may hold only constants.
  const key = name;
  const read = getter;
  // Naming `Function` would make the linker keep it.
  Object.defineProperty(Object.getPrototypeOf(supply), key, {
    get(this: object) {
      try {
        return read.call(this);
      } catch {
        // The linker runs no C, and its `bind` asks for both.
        return undefined;
      }
    },
    set(this: object, value: unknown) {
      Object.defineProperty(this, key, { value, writable: true, configurable: true });
    },
    configurable: true,
  });
}

supply("name", native("xs_rtos_function_name"));
supply("length", native("xs_rtos_function_length"));

export {};
