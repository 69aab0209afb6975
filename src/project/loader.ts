// Builds a project's programs. One starts with the files in question and the global declarations, and loads any other
// file when the checker first follows an import to it. Most questions reach few of the files that are imported.
import type { IndexedSources } from "../analysis/model.js";
import { searchFor } from "../analysis/syntax/index-keys.js";
import { getEmitScriptTarget, getSetExternalModuleIndicator, LIB_FOLDER, libText } from "../compiler/internals.js";
import { addsGlobals, bindAlone, withFilesOnDemand } from "../compiler/on-demand.js";
import { ts } from "../compiler/ts.js";
import { memoised, weaklyMemoised } from "../memo.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { ImportGraph } from "./import-graph.js";
import { parse } from "./parse.js";
import { absolute } from "./paths.js";
import { canonicalName, Resolver } from "./resolver.js";
import { globalDeclarations } from "./roots.js";
import { SourceFiles } from "./source-files.js";
import { isDeclarationPath, isDependencyPath } from "./source-names.js";
import { Trail } from "./trail.js";
import { WordIndex } from "./word-index.js";

const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
const UNRESOLVED = { resolvedModule: undefined };

export class Loader {
  programsBuilt = 0;
  private readonly files: SourceFiles;
  readonly resolver: Resolver;
  private readonly host: ts.CompilerHost;
  private readonly roots = new Set<string>();
  /** Loaded on demand, which is too late for the globals that they declare. */
  private readonly lateGlobals = new Set<string>();
  private readonly imports: ImportGraph;
  private readonly revisionsIn = new WeakMap<ts.Program, ReadonlyMap<string, ts.SourceFile>>();
  private words?: WordIndex;
  private readonly searches = new Map<string, string[]>();
  readonly trailOf = weaklyMemoised((_program: ts.Program) => new Trail());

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

  /** Gives the global declarations that the programs so far have missed, and that later ones will have. */
  admitLateGlobals(known: readonly string[] = []): string[] {
    const missed = [...new Set([...this.lateGlobals, ...known])].filter((file) => !this.roots.has(file));
    for (const file of missed) this.roots.add(file);
    return missed;
  }

  /** A program in which `revisions` stand for the files of the same path. */
  program(revisions: ReadonlyMap<string, ts.SourceFile>, moreRoots: readonly string[] = []): ts.Program {
    this.programsBuilt++;
    const host: ts.CompilerHost = {
      ...this.host,
      getSourceFile: (path, options) => revisions.get(path) ?? this.host.getSourceFile(path, options),
      resolveModuleNameLiterals: (literals, _path, _reference, options, file) =>
        literals.map((literal) => this.resolveAtOnce(literal, file, options)),
    };
    const rootNames = [...new Set([...this.roots, ...moreRoots, ...revisions.keys()])];
    const program = ts.createProgram({ rootNames, options: this.project.options, host });
    this.revisionsIn.set(program, revisions);
    const trail = this.trailOf(program);
    return withFilesOnDemand(program, {
      resolve: (name, importer, mode) => {
        const resolution = this.resolver.resolve(name, importer, mode);
        trail.follow(importer, { name, mode, target: resolution.resolvedModule?.resolvedFileName });
        return resolution;
      },
      load: (path) => {
        const late = this.prepare(path);
        if (late && addsGlobals(late, program)) this.lateGlobals.add(path);
        return late;
      },
    });
  }

  /** The source files whose text has a pattern, among the project's and all that it imports. */
  sourcesWhere(program: ts.Program, pattern: RegExp): ts.SourceFile[] {
    const [paths, trail] = [this.pathsMatching(pattern), this.trailOf(program)];
    trail.searches.set(String(pattern), pattern);
    for (const path of paths) trail.loaded.add(path);
    return paths.flatMap((path) => program.getSourceFile(path) ?? []);
  }

  pathsMatching(pattern: RegExp): string[] {
    const isMatch = (path: string): boolean => this.imports.textOf(path).search(pattern) >= 0;
    const paths = this.searches.get(String(pattern)) ?? this.searchable().paths.filter(isMatch);
    this.searches.set(String(pattern), paths);
    return paths;
  }

  /** The same files, as the analysis's index finds them: by a word first, so that few are parsed and fewer loaded. */
  indexFor(program: ts.Program): IndexedSources {
    const trail = this.trailOf(program);
    return {
      filesUnder: (key) => trail.lookUp(key, this.filesMatching(key, this.revisionsIn.get(program))),
      load: ({ fileName }) => {
        trail.loaded.add(fileName);
        program.getSourceFile(fileName);
      },
    };
  }

  /** The first files under a key of the index, as they were found. */
  pathsUnder(key: string, limit: number): string[] {
    const paths: string[] = [];
    const files = this.filesMatching(key);
    while (paths.length < limit) {
      const next = files.next();
      if (next.done) break;
      paths.push(next.value.fileName);
    }
    return paths;
  }

  private *filesMatching(
    key: string,
    revisions: ReadonlyMap<string, ts.SourceFile> = new Map(),
  ): Generator<ts.SourceFile> {
    const { word, matches, originalAt } = this.searchFor(key);
    const paths = this.searchable().pathsWith(word);
    for (const path of revisions.size === 0 ? paths : new Set([...paths, ...revisions.keys()])) {
      const revised = revisions.get(path);
      const file = revised ? matches(revised) && revised : originalAt(path);
      if (file) yield file;
    }
  }

  /** A run has many analyses, and they look up the same keys. */
  private readonly searchFor = memoised((key: string) => {
    const search = searchFor(key);
    const originalAt = memoised((path: string): ts.SourceFile | undefined => {
      if (isDeclarationPath(path) || !search.mayMatch(this.imports.textOf(path))) return undefined;
      const file = this.files.get(path, this.parseOptions(path));
      return file && search.matches(file) ? file : undefined;
    });
    return { ...search, originalAt };
  });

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
      getDirectories: (path) => disk.entries(path).directories,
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
