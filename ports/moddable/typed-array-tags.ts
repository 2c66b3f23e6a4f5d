/**
 * `"strip": "*"` always removes the getter of a typed array's `Symbol.toStringTag`, and to call it then restarts the
 * chip. The kernel reads that tag from values of any kind. As it is preloaded, this gives each class a plain one.
 */

// By name, so that the linker keeps only the classes that the firmware itself names.
for (const kind of [
  "Int8",
  "Uint8",
  "Uint8Clamped",
  "Int16",
  "Uint16",
  "Int32",
  "Uint32",
  "Float16",
  "Float32",
  "Float64",
  "BigInt64",
  "BigUint64",
]) {
  const value = `${kind}Array`;
  const made = (globalThis as Record<string, unknown>)[value] as { prototype: object } | undefined;
  if (made) Object.defineProperty(made.prototype, Symbol.toStringTag, { value, configurable: true });
}

export {};
