// The parts of the bundled compiler that it has without declaring. test/compiler asserts each, for the next upgrade.
import { checkHeap } from "../heap.js";
import { requireFromTsMorph } from "./packages.js";
import { ts } from "./ts.js";

interface SourceFileInternals {
  readonly parseDiagnostics: readonly ts.DiagnosticWithLocation[];
  readonly nodeCount: number;
  /** Set by the binder, for a module. */
  readonly symbol?: ts.Symbol;
  readonly moduleAugmentations: readonly ts.Node[];
  readonly pragmas: ReadonlyMap<string, unknown>;
  readonly jsGlobalAugmentations?: ts.SymbolTable;
  checkJsDirective?: ts.CheckJsDirective;
}

interface CompilerInternals {
  bindSourceFile(file: ts.SourceFile, options: ts.CompilerOptions): void;
  getSetExternalModuleIndicator(options: ts.CompilerOptions): (file: ts.SourceFile) => void;
  getEmitScriptTarget(options: ts.CompilerOptions): ts.ScriptTarget;
  /** What `sys.readDirectory` does, on a file system of the caller's. */
  matchFiles(
    folder: string,
    extensions: readonly string[],
    excludes: readonly string[] | undefined,
    includes: readonly string[],
    isCaseSensitive: boolean,
    cwd: string,
    depth: number | undefined,
    entriesOf: (folder: string) => { readonly files: readonly string[]; readonly directories: readonly string[] },
    realPath: (path: string) => string,
  ): string[];
  serializeCompilerOptions(options: ts.CompilerOptions): Map<string, unknown>;
}

type RegionCheck = (
  file: ts.SourceFile,
  token: ts.CancellationToken,
  nodes?: readonly ts.Node[],
) => readonly ts.Diagnostic[];

export const {
  bindSourceFile,
  getSetExternalModuleIndicator,
  getEmitScriptTarget,
  matchFiles,
  serializeCompilerOptions,
} = ts as unknown as CompilerInternals;

export function internalsOf(file: ts.SourceFile): SourceFileInternals {
  return file as unknown as SourceFileInternals;
}

/** The names that a node declares. A file has the table once it is bound. */
export function localsOf(node: ts.Node): ts.SymbolTable | undefined {
  return (node as { locals?: ts.SymbolTable }).locals;
}

/** What the parser objected to, without a program. */
export function parseErrorsIn(file: ts.SourceFile): readonly ts.DiagnosticWithLocation[] {
  return internalsOf(file).parseDiagnostics;
}

/** Makes the checker report on a file whatever its `@ts-check` or `@ts-nocheck` says. Gives what that said. */
export function forceChecking(file: ts.SourceFile): boolean | undefined {
  const internals = internalsOf(file);
  const stated = internals.checkJsDirective?.enabled;
  internals.checkJsDirective = { enabled: true, pos: 0, end: 0 };
  return stated;
}

/** Whether a bound file has a scope of its own: it is an ES module, or uses `require` or `exports`. */
export function isModule(file: ts.SourceFile): boolean {
  return internalsOf(file).symbol !== undefined;
}

/** The symbol behind a name in syntax that the checker made from a type. */
export function symbolOfSynthesised(name: ts.Identifier): ts.Symbol | undefined {
  return (name as ts.Identifier & { symbol?: ts.Symbol }).symbol;
}

/** The symbol that a declaration belongs to, with those of other files that merge with it. */
export function declaredSymbolOf(program: ts.Program, declaration: ts.Declaration): ts.Symbol | undefined {
  const { symbol } = declaration as { symbol?: ts.Symbol };
  return symbol && program.getTypeChecker().getMergedSymbol(symbol);
}

/** `iterator` for a property that is keyed by `Symbol.iterator`. */
export function wellKnownKeyOf({ name }: ts.Symbol): string | undefined {
  return /^__@(\w+)@/.exec(name)?.[1];
}

/** Whether control can reach the end of a bound function's block. */
export function canRunOffEnd({ flags }: ts.FunctionLikeDeclaration): boolean {
  return (flags & ts.NodeFlags.HasImplicitReturn) !== 0;
}

/** The folder that the targets of `paths` are relative to, where `baseUrl` does not say. */
export function pathsBaseOf(options: ts.CompilerOptions): string | undefined {
  return options.pathsBasePath as string | undefined;
}

export function withPathsBase(options: ts.CompilerOptions, folder: string | undefined): ts.CompilerOptions {
  return { ...options, pathsBasePath: folder };
}

/** Type-checks some nodes of a file, or all of it. The answer may hold errors from elsewhere in the file too. */
export function checkNodes(
  program: ts.Program,
  file: ts.SourceFile,
  nodes?: readonly ts.Node[],
): readonly ts.Diagnostic[] {
  const token = { isCancellationRequested: () => false, throwIfCancellationRequested: () => checkHeap() };
  return (program.getSemanticDiagnostics as RegionCheck)(file, token, nodes);
}

interface LibFile {
  readonly fileName: string;
  readonly text: string;
}

export const LIB_FOLDER = "/node_modules/typescript/lib";
let libTexts: ReadonlyMap<string, string> | undefined;

/** ts-morph keeps lib.d.ts in memory. */
function libFiles(): readonly LibFile[] {
  return (requireFromTsMorph("@ts-morph/common") as { getLibFiles(): LibFile[] }).getLibFiles();
}

export function libText(file: string): string | undefined {
  if (!file.startsWith(LIB_FOLDER)) return undefined;
  libTexts ??= new Map(libFiles().map(({ fileName, text }) => [`${LIB_FOLDER}/${fileName}`, text]));
  return libTexts.get(file);
}

/** Whether a file's `@jsx` comment, or else the options, name a function to call for each element. */
export function hasJsxFactory(file: ts.SourceFile, options: ts.CompilerOptions): boolean {
  return (
    internalsOf(file).pragmas.has("jsx") || options.jsxFactory !== undefined || options.reactNamespace !== undefined
  );
}
