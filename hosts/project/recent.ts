/** What was last worked out for each key. It forgets the least recently used, so that a warm process stays small. */
export class Recent<Value> {
  private readonly entries = new Map<string, { readonly inputs: readonly unknown[]; readonly value: Value }>();

  constructor(private readonly capacity: number) {}

  /** `make` is called unless the key's value was made from the same `inputs`. */
  get(key: string, inputs: readonly unknown[], make: () => Value): Value {
    const known = this.entries.get(key);
    const isFresh = known?.inputs.length === inputs.length && inputs.every((each, i) => each === known.inputs[i]);
    const entry = isFresh ? known : { inputs, value: make() };
    this.entries.delete(key);
    this.entries.set(key, entry);
    if (this.entries.size > this.capacity) this.entries.delete(this.entries.keys().next().value!);
    return entry.value;
  }
}
