/**
 * What the SDK's XS has and XS 13.3 lacks, as far as the SDK's modules or Node 20 have use for it. A board with devices
 * preloads this file alone, so it can import nothing. core-js does not serve: its versions of these run out of a
 * 32 KB heap on 256 bytes.
 */

type Comparison = (first: unknown, second: unknown) => number;
type Alphabet = { alphabet?: "base64" | "base64url" };

const BASE64_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
/** XS keeps a whole pair as one character. */
const LONE_SURROGATE = "[\\ud800-\\udfff]";

function add(target: object, members: object): void {
  for (const key of Reflect.ownKeys(members))
    Object.defineProperty(target, key, { ...Object.getOwnPropertyDescriptor(members, key), enumerable: false });
}

/** The methods that change a copy. */
function copying(copyOf: (list: unknown[]) => unknown[]): object {
  return {
    toReversed(this: unknown[]) {
      return copyOf(this).reverse();
    },
    toSorted(this: unknown[], compare?: Comparison) {
      return copyOf(this).sort(compare);
    },
    with(this: unknown[], index: number, value: unknown) {
      const copy = copyOf(this);
      const whole = Math.trunc(index) || 0;
      if (whole < -copy.length || whole >= copy.length) throw new RangeError("invalid index");
      copy[whole < 0 ? whole + copy.length : whole] = value;
      return copy;
    },
  };
}

function base64Digits({ alphabet }: Alphabet): string {
  return BASE64_LETTERS + (alphabet === "base64url" ? "-_" : "+/");
}

add(Symbol, { dispose: Symbol("Symbol.dispose"), asyncDispose: Symbol("Symbol.asyncDispose") });

add(globalThis, { Native: () => class {} });

add(Array.prototype, {
  ...copying((list) => Array.from(list)),
  toSpliced(this: unknown[], ...changes: [start: number, count: number]) {
    const copy = Array.from(this);
    copy.splice(...changes);
    return copy;
  },
});

add(
  Object.getPrototypeOf(Uint8Array.prototype) as object,
  copying((list) => list.slice()),
);

add(Uint8Array, {
  fromHex(text: string) {
    if (!/^(?:[\da-f]{2})*$/i.test(text)) throw new SyntaxError("invalid string");
    return new Uint8Array(text.length / 2).map((_, index) => parseInt(text.substr(2 * index, 2), 16));
  },
  fromBase64(text: string, options: Alphabet = {}) {
    const digits = base64Digits(options);
    const padded = text.replace(/[ \t\n\f\r]/g, "");
    const bare = padded.length % 4 === 0 ? padded.replace(/==?$/, "") : padded;
    if (bare.length % 4 === 1) throw new SyntaxError("invalid string");
    const bytes = new Uint8Array((bare.length * 3) >> 2);
    for (let index = 0, bits = 0; index < bare.length; index++) {
      const digit = digits.indexOf(bare[index]);
      if (digit < 0) throw new SyntaxError("invalid string");
      bits = (bits << 6) | digit;
      if (index % 4 > 0) bytes[((3 * index + 3) >> 2) - 1] = bits >> (6 - 2 * (index % 4));
    }
    return bytes;
  },
});

add(Uint8Array.prototype, {
  toHex(this: Uint8Array) {
    return this.reduce((text, byte) => text + (byte + 256).toString(16).slice(1), "");
  },
  toBase64(this: Uint8Array, options: Alphabet & { omitPadding?: boolean } = {}) {
    const digits = base64Digits(options);
    let text = "";
    for (let bit = 0; bit < 8 * this.length; bit += 6)
      text += digits[(((this[bit >> 3] << 8) | this[(bit >> 3) + 1]) >> (10 - (bit & 7))) & 63];
    return options.omitPadding ? text : text.padEnd((text.length + 3) & ~3, "=");
  },
});

const { fromString } = ArrayBuffer as unknown as { fromString(text: string): ArrayBuffer };

add(ArrayBuffer, {
  /** XS 13.3 leaves a zero as the two bytes that it has in a string. */
  fromString(...given: [text: string]) {
    const buffer = fromString.apply(this, given);
    if (buffer.byteLength === given[0]?.length || !`${given[0]}`.includes("\0")) return buffer;
    const bytes = new Uint8Array(buffer);
    let length = 0;
    for (let index = 0; index < bytes.length; index++)
      bytes[length++] = bytes[index] === 0xc0 ? (index++, 0) : bytes[index];
    return buffer.slice(0, length);
  },
});

add(ArrayBuffer.prototype, {
  get detached() {
    const buffer = this as unknown as ArrayBuffer;
    try {
      return buffer.byteLength === 0 && !new Uint8Array(buffer);
    } catch {
      return true;
    }
  },
});

add(String.prototype, {
  isWellFormed(this: string) {
    return !new RegExp(LONE_SURROGATE).test(this);
  },
  toWellFormed(this: string) {
    return this.replace(new RegExp(LONE_SURROGATE, "g"), "\ufffd");
  },
});

add(Math, {
  irandom(first = 0x7fffffff, second?: number) {
    const [from, to] = second === undefined ? [0, first | 0] : [first | 0, second | 0];
    return from + Math.trunc(Math.random() * (to - from));
  },
});

add(Promise, {
  withResolvers(this: PromiseConstructor) {
    let resolvers!: object;
    const promise = new this((resolve, reject) => (resolvers = { resolve, reject }));
    return { promise, ...resolvers };
  },
});

Object.defineProperty(Error.prototype, "stack", {
  set(this: Error, value: unknown) {
    Object.defineProperty(this, "stack", { value, writable: true, configurable: true });
  },
});

export {};
