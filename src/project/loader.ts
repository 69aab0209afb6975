// Builds a project's programs. One starts with the files in question and the global declarations, and loads any other
// file when the checker first follows an import to it. Most questions reach few of the files that are imported.
import type { IndexedSources } from "../analysis/model.js";
import { type FileSearch, searchFor } from "../analysis/syntax/index-keys.js";
import { getEmitScriptTarget, getSetExternalModuleIndicator, LIB_FOLDER, libText } from "../compiler/internals.js";
import { addsGlobals, bindAlone, withFilesOnDemand } from "../compiler/on-demand.js";
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { ImportGraph } from "./import-graph.js";
import { parse } from "./parse.js";
import { absolute } from "./paths.js";
import { canonicalName, Resolver } from "./resolver.js";
import { globalDeclarations } from "./roots.js";
import { SourceFiles } from "./source-files.js";
import { isDeclarationPath, isDependencyPath } from "./source-names.js";
import { WordIndex } from "./word-index.js";

const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
const UNRESOLVED = { resolvedModule: undefined };

export class Loader {
  programsBuilt = 0;
  private readonly files: SourceFiles;
  private readonly resolver: Resolver;
  private readonly host: ts.CompilerHost;
  private readonly roots = new Set<string>();
  /** Loaded on demand, which is too late for the globals that they declare. */
  private readonly lateGlobals = new Set<string>();
  private readonly imports: ImportGraph;
  private readonly revisionsIn = new WeakMap<ts.Program, ReadonlyMap<string, ts.SourceFile>>();
  private words?: WordIndex;

  constructor(
    private readonly disk: Disk,
    readonly project: Project,
  ) {
    this.files = new SourceFiles(disk, project);
    this.resolver = new Resolver(disk, project);
    this.imports = new ImportGraph(disk, this.resolver, project);
    this.host = this.createHost();
  }

  /** Parses a file as it is before the run. Gives nothing if it is nested too deeply. */
  original(path: string, text: string): ts.SourceFile | undefined {
    return this.files.add(path, text, this.parseOptions(path));
  }

  /** Parses a changed text. */
  revised(path: string, text: string): ts.SourceFile | undefined {
    return parse(path, text, this.parseOptions(path));
  }

  /** Lets imports resolve to a file that the run is going to create. */
  plan(path: string): void {
    this.resolver.planned.add(path);
  }

  /** What a static import, or a `require`, in a file would resolve to. */
  resolve(specifier: string, file: ts.SourceFile): ts.ResolvedModuleFull | undefined {
    return this.resolver.resolve(specifier, file.fileName, file.impliedNodeFormat).resolvedModule;
  }

  /** Says which files the programs are for. */
  focusOn(files: readonly string[]): void {
    for (const file of [...globalDeclarations(this.imports, this.project, files), ...files]) this.roots.add(file);
  }

  /** True if the programs so far have missed global declarations, which later ones will have. */
  admitLateGlobals(): boolean {
    const before = this.roots.size;
    for (const file of this.lateGlobals) this.roots.add(file);
    return this.roots.size > before;
  }

  /** A program in which `revisions` stand for the files of the same path. */
  program(revisions: ReadonlyMap<string, ts.SourceFile>): ts.Program {
    this.programsBuilt++;
    const host: ts.CompilerHost = {
      ...this.host,
      getSourceFile: (path, options) => revisions.get(path) ?? this.host.getSourceFile(path, options),
      resolveModuleNameLiterals: (literals, _path, _reference, options, file) =>
        literals.map((literal) => this.resolveAtOnce(literal, file, options)),
    };
    const rootNames = [...new Set([...this.roots, ...revisions.keys()])];
    const program = ts.createProgram({ rootNames, options: this.project.options, host });
    this.revisionsIn.set(program, revisions);
    return withFilesOnDemand(program, {
      resolve: (name, importer, mode) => this.resolver.resolve(name, importer, mode),
      load: (path) => {
        const late = this.prepare(path);
        if (late && addsGlobals(late, program)) this.lateGlobals.add(path);
        return late;
      },
    });
  }

  /** The source files whose text passes a test, among the project's and all that it imports. */
  sourcesWhere(program: ts.Program, test: (text: string) => boolean): ts.SourceFile[] {
    return this.searchable().paths.flatMap(
      (path) => (test(this.imports.textOf(path)) && program.getSourceFile(path)) || [],
    );
  }

  /** The same files, as the analysis's index finds them: by a word first, so that few are parsed and fewer loaded. */
  indexFor(program: ts.Program): IndexedSources {
    return {
      filesUnder: (key) => this.filesMatching(searchFor(key), this.revisionsIn.get(program)),
      load: ({ fileName }) => void program.getSourceFile(fileName),
    };
  }

  private *filesMatching(
    { word, mayMatch, matches }: FileSearch,
    revisions: ReadonlyMap<string, ts.SourceFile> = new Map(),
  ): Generator<ts.SourceFile> {
    for (const path of new Set([...this.searchable().pathsWith(word), ...revisions.keys()])) {
      if (isDeclarationPath(path) || !(revisions.has(path) || mayMatch(this.imports.textOf(path)))) continue;
      const file = revisions.get(path) ?? this.files.get(path, this.parseOptions(path));
      if (file && matches(file)) yield file;
    }
  }

  private searchable(): WordIndex {
    return (this.words ??= new WordIndex(
      [...new Set([...this.project.files(), ...this.imports.reachedFrom(this.roots)])],
      this.imports.textOf,
    ));
  }

  /** Follows the imports that may bring globals: those made for their effect, and a source file's of a package. */
  private resolveAtOnce(
    literal: ts.StringLiteralLike,
    file: ts.SourceFile,
    options: ts.CompilerOptions,
  ): ts.ResolvedModuleWithFailedLookupLocations {
    const isForEffect = ts.isImportDeclaration(literal.parent) && !literal.parent.importClause;
    if (!isForEffect && (file.isDeclarationFile || ts.isExternalModuleNameRelative(literal.text))) return UNRESOLVED;
    const mode = ts.getModeForUsageLocation(file, literal, options);
    const resolution = this.resolver.resolve(literal.text, file.fileName, mode);
    return isForEffect || isDeclarationPath(resolution.resolvedModule?.resolvedFileName ?? "")
      ? resolution
      : UNRESOLVED;
  }

  private readonly prepare = memoised((path: string): ts.SourceFile | undefined =>
    isDependencyPath(path) && /\.[cm]?jsx?$/.test(path) ? undefined : bindAlone(path, this.project.options, this.host),
  );

  private readonly parseOptions = memoised((path: string): ts.CreateSourceFileOptions => {
    const { options } = this.project;
    const packages = this.resolver.cacheFor(options).getPackageJsonInfoCache();
    return {
      languageVersion: getEmitScriptTarget(options),
      impliedNodeFormat: ts.getImpliedNodeFormatForFile(path, packages, this.host, options),
      setExternalModuleIndicator: getSetExternalModuleIndicator(options),
      jsDocParsingMode,
    };
  });

  private createHost(): ts.CompilerHost {
    const { disk, files, project, resolver } = this;
    return {
      getSourceFile: (path, options) => files.get(path, options as ts.CreateSourceFileOptions),
      resolveModuleNameLiterals: (literals) => literals.map(() => UNRESOLVED),
      getModuleResolutionCache: () => resolver.cacheFor(project.options),
      fileExists: (path) => disk.isFile(path) || libText(path) !== undefined,
      readFile: (path) => disk.text(path),
      directoryExists: (path) => disk.isFolder(absolute(path)),
      getDirectories: (path) => ts.sys.getDirectories(path),
      realpath: (path) => disk.realPath(path),
      getCurrentDirectory: () => project.folder,
      getDefaultLibLocation: () => LIB_FOLDER,
      getDefaultLibFileName: (options) => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
      getCanonicalFileName: canonicalName,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getNewLine: () => "\n",
      writeFile: () => undefined,
      jsDocParsingMode,
    };
  }
}
