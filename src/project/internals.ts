// The few parts of the bundled compiler that it exports without declaring.
import { createRequire } from "node:module";
import { ts } from "ts-morph";

interface SourceFileInternals {
  readonly parseDiagnostics: readonly ts.DiagnosticWithLocation[];
  /** Set by the binder, for a module. */
  readonly symbol?: ts.Symbol;
  readonly moduleAugmentations: readonly ts.Node[];
  checkJsDirective?: ts.CheckJsDirective;
}

export interface ProgramInternals extends Pick<ts.Program, "getSourceFile"> {
  getResolvedModule(
    file: ts.SourceFile,
    name: string,
    mode: ts.ResolutionMode,
  ): ts.ResolvedModuleWithFailedLookupLocations;
}

interface CompilerInternals {
  bindSourceFile(file: ts.SourceFile, options: ts.CompilerOptions): void;
  getSetExternalModuleIndicator(options: ts.CompilerOptions): (file: ts.SourceFile) => void;
  getEmitScriptTarget(options: ts.CompilerOptions): ts.ScriptTarget;
}

type RegionCheck = (file: ts.SourceFile, token: undefined, nodes?: readonly ts.Node[]) => readonly ts.Diagnostic[];

export const { bindSourceFile, getSetExternalModuleIndicator, getEmitScriptTarget } =
  ts as unknown as CompilerInternals;

export function internalsOf(file: ts.SourceFile): SourceFileInternals {
  return file as unknown as SourceFileInternals;
}

/** Type-checks some nodes of a file, or all of it. The answer may hold errors from elsewhere in the file too. */
export function checkNodes(
  program: ts.Program,
  file: ts.SourceFile,
  nodes?: readonly ts.Node[],
): readonly ts.Diagnostic[] {
  return (program.getSemanticDiagnostics as RegionCheck)(file, undefined, nodes);
}

interface LibFile {
  readonly fileName: string;
  readonly text: string;
}

export const LIB_FOLDER = "/node_modules/typescript/lib";
let libTexts: ReadonlyMap<string, string> | undefined;

/** ts-morph keeps lib.d.ts in memory, in a package that only it is sure to reach. */
function libFiles(): readonly LibFile[] {
  const requireFromTsMorph = createRequire(createRequire(import.meta.url).resolve("ts-morph"));
  return (requireFromTsMorph("@ts-morph/common") as { getLibFiles(): LibFile[] }).getLibFiles();
}

export function libText(file: string): string | undefined {
  if (!file.startsWith(LIB_FOLDER)) return undefined;
  libTexts ??= new Map(libFiles().map(({ fileName, text }) => [`${LIB_FOLDER}/${fileName}`, text]));
  return libTexts.get(file);
}
