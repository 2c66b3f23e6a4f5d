import ts = require("typescript");
import { UserError } from "../project/user-error.js";

export class CompileError extends UserError {}

export function diagnosticAt(node: ts.Node, message: string): ts.Diagnostic {
  const { Error: category } = ts.DiagnosticCategory;
  const file = node.getSourceFile();
  return { file, start: node.getStart(), length: node.getWidth(), messageText: message, category, code: 0 };
}

/** Each as `file:line:column: error: message`, and the line itself. */
export function formatDiagnostics(diagnostics: readonly ts.Diagnostic[]): string {
  return diagnostics.map(format).join("\n");
}

function format({ file, start, code, messageText }: ts.Diagnostic): string {
  const message = `error${code ? ` TS${code}` : ""}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  if (!file || start === undefined) return message;
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  const text = file.text.slice(start - character, file.getLineEndOfPosition(start)).trim();
  return `${file.fileName}:${line + 1}:${character + 1}: ${message}\n    ${text.slice(0, 200)}`;
}
