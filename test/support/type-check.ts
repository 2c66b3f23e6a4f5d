import ts from "typescript";
import { formatDiagnostics } from "../../hosts/compile/diagnostics.js";
import { loadProject } from "../../hosts/compile/options.js";

const parsed = new Map<string, ts.SourceFile | undefined>();

/** The type errors in these files under `strict`, as text. They can use Moddable's modules and Node's. */
export function typeErrors(files: string[]): string {
  const project = loadProject(undefined);
  const options = { ...project.options, noImplicitAny: true, types: ["node"] };
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, version) => {
    if (!name.endsWith(".d.ts")) return parse(name, version);
    if (!parsed.has(name)) parsed.set(name, parse(name, version));
    return parsed.get(name);
  };
  const program = ts.createProgram([...files, ...project.ambientFiles], options, host);
  return formatDiagnostics(files.flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file))));
}
