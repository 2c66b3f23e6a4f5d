/** What a source file says of itself, from one parse. Whatever needs to know what a file imports or is asks here. */
import type TS from "typescript";
import { type NativeMark, nativeMarksIn, withMarksBlanked } from "./native-marks.js";
import { Recent } from "./recent.js";
import { readSourceText } from "./source-text.js";
import { loadTypeScript, ts } from "./typescript.js";

export interface Import {
  readonly specifier: string;
  /** As `file:line`. */
  readonly place: string;
  /** Of the string, with its quotes. */
  readonly start: number;
  readonly end: number;
  readonly kind: "static" | "dynamic" | "require";
  /** As the other module exports them, with "*" for the whole of it. */
  readonly names: readonly string[];
  /** Whether it says that it is. In TypeScript any import may be of types alone. */
  readonly isTypeOnly: boolean;
}

export interface SourceFacts {
  readonly text: string;
  /** With XS's marks of native code blanked out. */
  readonly syntax: TS.SourceFile;
  readonly imports: readonly Import[];
  /** The C functions that it binds to, by `@ "name"`, `native("name")` or `Native("name")`. */
  readonly natives: readonly string[];
  readonly nativeMarks: readonly NativeMark[];
  /** The names of the properties that it reads or writes, and its strings, which may be such names. */
  readonly properties: ReadonlySet<string>;
  /** JavaScript with no `import`, `export`, `require`, `module` or `exports` is neither of these. */
  readonly isEsModule: boolean;
  readonly isCommonJs: boolean;
  readonly namesPreemptible: boolean;
  readonly asksForPreload: boolean;
  /** Where the first is, as `file:line`. */
  readonly topLevelAwait: string | undefined;
}

export const PRELOAD_DIRECTIVE = "use preload";
export const COMMON_JS_NAMES = ["require", "module", "exports"];
const PREEMPTIBLE = "preemptible";

const known = new Recent<SourceFacts>(1000);

/** The file is parsed when a fact is first asked for that its name, or a word that it lacks, does not settle. */
export function factsOf(file: string, text = readSourceText(file)): SourceFacts {
  return known.get(file, [text], () => {
    const nativeMarks = file.endsWith(".json") ? [] : nativeMarksIn(text);
    let survey: Survey | undefined;
    const parsed = (): Survey => (survey ??= surveyOf(file, withMarksBlanked(text, nativeMarks)));
    const ifItSays = (word: string): Survey | undefined => (text.includes(word) ? parsed() : undefined);
    return {
      text,
      nativeMarks,
      get syntax() {
        return parsed().syntax;
      },
      get imports() {
        return parsed().imports;
      },
      get natives() {
        return [...nativeMarks.map(({ name }) => name), ...(ifItSays("ative")?.nativeCalls ?? [])];
      },
      get properties() {
        return parsed().properties;
      },
      get isEsModule() {
        return file.endsWith(".js") ? parsed().hasModuleSyntax : !file.endsWith(".cjs");
      },
      get isCommonJs() {
        return file.endsWith(".js") ? !parsed().hasModuleSyntax && parsed().namesCommonJs : file.endsWith(".cjs");
      },
      get namesPreemptible() {
        return !!ifItSays(PREEMPTIBLE)?.namesPreemptible;
      },
      get asksForPreload() {
        return !!ifItSays(PRELOAD_DIRECTIVE) && hasPreloadDirective(parsed().syntax);
      },
      get topLevelAwait() {
        return ifItSays("await")?.topLevelAwait;
      },
    };
  });
}

export function importsModule(facts: SourceFacts, name: string): boolean {
  return facts.text.includes(name) && facts.imports.some(({ specifier }) => specifier === name);
}

interface Survey extends Pick<SourceFacts, "syntax" | "imports" | "properties" | "namesPreemptible" | "topLevelAwait"> {
  readonly nativeCalls: readonly string[];
  readonly hasModuleSyntax: boolean;
  readonly namesCommonJs: boolean;
}

function surveyOf(file: string, text: string): Survey {
  loadTypeScript();
  const options = { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone };
  const syntax = ts.createSourceFile(file, text, options, true);
  const placeOf = (node: TS.Node): string =>
    `${file}:${syntax.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
  const imports: Import[] = [];
  const nativeCalls: string[] = [];
  const properties = new Set<string>();
  const usesOfPreemptible: TS.Node[] = [];
  let namesCommonJs = false;
  let topLevelAwait: string | undefined;

  function visit(node: TS.Node): void {
    if (ts.isStringLiteralLike(node)) {
      const imported = importBy(node);
      if (imported)
        imports.push({
          specifier: node.text,
          place: placeOf(node),
          start: node.getStart(),
          end: node.end,
          ...imported,
        });
      else if (isArgumentOf(node, "native") || isArgumentOf(node, "Native")) nativeCalls.push(node.text);
      else properties.add(node.text);
      if (node.text === PREEMPTIBLE && ts.isElementAccessExpression(node.parent)) usesOfPreemptible.push(node.parent);
    } else if (ts.isIdentifier(node)) {
      const isProperty = namesProperty(node);
      if (isProperty) properties.add(node.text);
      if (isProperty && node.text === PREEMPTIBLE) usesOfPreemptible.push(node.parent);
      namesCommonJs ||= !isProperty && COMMON_JS_NAMES.includes(node.text);
    } else if (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && node.awaitModifier)) {
      if (!ts.findAncestor(node, ts.isFunctionLike)) topLevelAwait ??= placeOf(node);
    }
    node.forEachChild(visit);
  }
  visit(syntax);

  // A call will do, since the kernel's exports may come through a file of the user's.
  const importsKernel = imports.some(({ specifier }) => specifier === "xs-rtos");
  const namesPreemptible =
    imports.some(({ names }) => names.includes(PREEMPTIBLE)) ||
    usesOfPreemptible.some((use) => (importsKernel ? !ts.isObjectLiteralElement(use) : isCallee(use)));
  const hasModuleSyntax = ts.isExternalModule(syntax);
  return { syntax, imports, nativeCalls, properties, hasModuleSyntax, namesCommonJs, namesPreemptible, topLevelAwait };
}

export function hasPreloadDirective({ statements: [first] }: TS.SourceFile): boolean {
  loadTypeScript();
  const directive = first && ts.isExpressionStatement(first) && first.expression;
  return !!directive && ts.isStringLiteral(directive) && directive.text === PRELOAD_DIRECTIVE;
}

/** The import that a string names the module of. */
function importBy(string: TS.StringLiteralLike): Pick<Import, "kind" | "names" | "isTypeOnly"> | undefined {
  const { parent } = string;
  if (ts.isImportDeclaration(parent)) {
    const { name, namedBindings, phaseModifier } = parent.importClause ?? {};
    const names = [...(name ? ["default"] : []), ...(namedBindings ? namesIn(namedBindings) : [])];
    const isTypeOnly = phaseModifier === ts.SyntaxKind.TypeKeyword || (!name && holdsOnlyTypes(namedBindings));
    return { kind: "static", names, isTypeOnly };
  }
  if (ts.isExportDeclaration(parent)) {
    const { exportClause, isTypeOnly } = parent;
    const names = exportClause ? namesIn(exportClause) : ["*"];
    return { kind: "static", names, isTypeOnly: isTypeOnly || holdsOnlyTypes(exportClause) };
  }
  if (ts.isLiteralTypeNode(parent) && ts.isImportTypeNode(parent.parent) && parent.parent.argument === parent)
    return { kind: "static", names: [], isTypeOnly: true };
  if (ts.isExternalModuleReference(parent) || isArgumentOf(string, "require"))
    return { kind: "require", names: ["*"], isTypeOnly: false };
  const isDynamic = ts.isCallExpression(parent) && parent.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isDynamic && parent.arguments[0] === string ? { kind: "dynamic", names: ["*"], isTypeOnly: false } : undefined;
}

type Bindings = TS.NamedImportBindings | TS.NamedExportBindings;

function namesIn(bindings: Bindings): string[] {
  return "elements" in bindings ? bindings.elements.map((each) => (each.propertyName ?? each.name).text) : ["*"];
}

function holdsOnlyTypes(bindings: Bindings | undefined): boolean {
  if (!bindings || !("elements" in bindings)) return false;
  return bindings.elements.length > 0 && bindings.elements.every(({ isTypeOnly }) => isTypeOnly);
}

function isArgumentOf(node: TS.Node, callee: string): boolean {
  const call = node.parent;
  if (!ts.isCallExpression(call) || call.arguments[0] !== node) return false;
  return ts.isIdentifier(call.expression) && call.expression.text === callee;
}

const isCallee = (node: TS.Node): boolean => ts.isCallExpression(node.parent) && node.parent.expression === node;

function namesProperty(name: TS.Identifier): boolean {
  const { parent } = name;
  if (ts.isBindingElement(parent))
    return ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === name;
  const isNamed =
    ts.isPropertyAccessExpression(parent) || ts.isObjectLiteralElement(parent) || ts.isClassElement(parent);
  return isNamed && parent.name === name;
}
