import ts = require("typescript");

/** An export that is another module's. */
export interface Forwarded {
  readonly name: string;
  readonly specifier: string;
  /** The other's name for it. */
  readonly original: string;
}

const originalOf = ({ propertyName, name }: ts.ImportSpecifier | ts.ExportSpecifier): string =>
  (propertyName ?? name).text;

/** By `export { … } from`, or by an import and an `export { … }`. */
export function forwardedIn({ statements }: ts.SourceFile): Forwarded[] {
  const imported = new Map<string, Omit<Forwarded, "name">>();
  for (const { importClause, moduleSpecifier } of statements.filter(ts.isImportDeclaration)) {
    const specifier = (moduleSpecifier as ts.StringLiteral).text;
    const { name, namedBindings } = importClause ?? {};
    if (name) imported.set(name.text, { specifier, original: "default" });
    for (const each of namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : [])
      imported.set(each.name.text, { specifier, original: originalOf(each) });
  }
  return statements.filter(ts.isExportDeclaration).flatMap(({ exportClause, moduleSpecifier }) =>
    (exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : []).flatMap((each) => {
      const specifier = (moduleSpecifier as ts.StringLiteral | undefined)?.text;
      const origin = specifier ? { specifier, original: originalOf(each) } : imported.get(originalOf(each));
      return origin ? { name: each.name.text, ...origin } : [];
    }),
  );
}
