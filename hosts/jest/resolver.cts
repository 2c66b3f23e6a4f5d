/** As TypeScript does, takes "./a.js" to mean a.ts when there is no a.js. CommonJS, because jest needs that. */
interface ResolverOptions {
  defaultResolver(path: string, options: ResolverOptions): string;
}

function resolver(path: string, options: ResolverOptions): string {
  try {
    return options.defaultResolver(path, options);
  } catch (error) {
    if (!/^\..*\.[cm]?js$/.test(path)) throw error;
    return options.defaultResolver(path.replace(/js$/, "ts"), options);
  }
}

export = resolver;
