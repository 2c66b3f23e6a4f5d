/** What the SDK's XS has and XS 13.3 lacks. A board with devices preloads this alone, so it can import nothing. */

function add(target: object, members: object): void {
  for (const key of Reflect.ownKeys(members))
    Object.defineProperty(target, key, { ...Object.getOwnPropertyDescriptor(members, key), enumerable: false });
}

add(Symbol, { dispose: Symbol("Symbol.dispose"), asyncDispose: Symbol("Symbol.asyncDispose") });

export {};
