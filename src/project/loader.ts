// Builds a project's programs. One starts with the global declarations, and loads any other file when it is judged
// or the checker first follows an import to it. Most questions reach few of the files that are imported.
import type { IndexedSources } from "../analysis/model.js";
import { searchFor } from "../analysis/syntax/index-keys.js";
import { getEmitScriptTarget, getSetExternalModuleIndicator, LIB_FOLDER, libText } from "../compiler/internals.js";
import type { NativeApi } from "../compiler/native/api.js";
import { NativeCompiler, type NativeInput } from "../compiler/native/compiler.js";
import { addsGlobals, bindAlone, withFilesOnDemand } from "../compiler/on-demand.js";
import { setNativeView } from "../compiler/questions.js";
import { ts } from "../compiler/ts.js";
import { memoised, weaklyMemoised } from "../memo.js";
import { hasCostlyTypes } from "./costly-types.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { ImportGraph } from "./import-graph.js";
import { sizeObjection } from "./limits.js";
import { parse } from "./parse.js";
import { absolute } from "./paths.js";
import { canonicalName, Resolver } from "./resolver.js";
import { rootsFor } from "./roots.js";
import { SourceFiles } from "./source-files.js";
import { type IndexMemory, SourceIndex } from "./source-index.js";
import { isDeclarationPath, isDependencyPath } from "./source-names.js";
import { ImportTrail, type LookupTrail } from "./trail.js";

const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
const UNRESOLVED = { resolvedModule: undefined };

interface ProgramOptions {
  readonly moreRoots?: readonly string[];
  readonly isExact?: boolean;
}

export class Loader {
  programsBuilt = 0;
  hasWidenedTypes = false;
  private readonly files: SourceFiles;
  readonly resolver: Resolver;
  private readonly host: ts.CompilerHost;
  private readonly roots = new Set<string>();
  /** Loaded on demand, which is too late for the globals that they declare. */
  private readonly lateGlobals = new Set<string>();
  private readonly imports: ImportGraph;
  private readonly revisionsIn = new WeakMap<ts.Program, ReadonlyMap<string, ts.SourceFile>>();
  private readonly focus = new Set<string>();
  private searchable?: SourceIndex;
  private readonly native?: NativeCompiler;
  readonly trailOf = weaklyMemoised((_program: ts.Program) => new ImportTrail());
  /** Of all the programs together. */
  readonly wholeTrail = new ImportTrail();

  constructor(
    private readonly disk: Disk,
    readonly project: Project,
    private readonly recallIndex?: () => IndexMemory | undefined,
    nativeApi?: NativeApi,
  ) {
    this.native = nativeApi && new NativeCompiler(nativeApi, () => this.nativeInput());
    this.files = new SourceFiles(disk, project);
    this.resolver = new Resolver(disk, project);
    this.imports = new ImportGraph(disk, this.resolver, project, this.files.textOf);
    this.host = this.createHost();
  }

  /** Takes a file's text as it is before the run. */
  add(path: string, text: string): void {
    this.files.add(path, text);
  }

  /** Gives nothing for a file that is nested too deeply. */
  original(path: string): ts.SourceFile | undefined {
    return this.files.get(path, this.parseOptions(path));
  }

  /** Changes whenever `original` may give another tree. */
  readonly versionOf = memoised((path: string): string =>
    [sizeObjection(this.disk.size(path)) ?? this.disk.digest(path), this.resolver.formatOf(path)].join(),
  );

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
    for (const file of rootsFor(this.imports, this.project, files)) this.roots.add(file);
    for (const file of files) this.focus.add(file);
  }

  /** Gives the global declarations that the programs so far have missed, and that later ones will have. */
  admitLateGlobals(known: readonly string[] = []): string[] {
    const missed = [...new Set([...this.lateGlobals, ...known])].filter((file) => !this.roots.has(file));
    for (const file of missed) this.roots.add(file);
    return missed;
  }

  /** A program in which `revisions` stand for the files of the same path. Unless it `isExact`, costly types are widened. */
  program(
    revisions: ReadonlyMap<string, ts.SourceFile>,
    { moreRoots = [], isExact = false }: ProgramOptions = {},
  ): ts.Program {
    this.programsBuilt++;
    const standInFor = (path: string): ts.SourceFile | undefined =>
      !isExact && !this.native && hasCostlyTypes(path) ? this.widened(path) : revisions.get(path);
    const host: ts.CompilerHost = {
      ...this.host,
      getSourceFile: (path, options) => standInFor(path) ?? this.host.getSourceFile(path, options),
      resolveModuleNameLiterals: (literals, _path, _reference, options, file) =>
        literals.map((literal) => this.resolveAtOnce(literal, file, options)),
    };
    const rootNames = [...new Set([...this.roots, ...moreRoots])];
    // A program without a root has no libraries either.
    if (rootNames.length === 0) rootNames.push(...[...this.focus, ...revisions.keys()].slice(0, 1));
    const program = ts.createProgram({ rootNames, options: this.project.options, host });
    this.revisionsIn.set(program, revisions);
    if (this.native) setNativeView(program, this.native.viewOf(program, revisions));
    const trail = this.trailOf(program);
    return withFilesOnDemand(program, {
      resolve: (name, importer, mode) => {
        const resolution = this.resolver.resolve(name, importer, mode);
        const followed = { name, mode, target: resolution.resolvedModule?.resolvedFileName };
        for (const each of [trail, this.wholeTrail]) each.follow(importer, followed);
        return resolution;
      },
      load: (path) => {
        const revised = standInFor(path);
        const late = revised ? this.prepareRevised(revised) : this.prepare(path);
        if (late && addsGlobals(late, program)) this.lateGlobals.add(path);
        return late;
      },
    });
  }

  /** The source files whose text has a pattern, among the project's and all that it imports. */
  sourcesWhere(program: ts.Program, trail: LookupTrail, pattern: RegExp): ts.SourceFile[] {
    const paths = this.index.pathsMatching(pattern);
    trail.searches.set(String(pattern), pattern);
    for (const path of paths) trail.loaded.add(path);
    return paths.flatMap((path) => program.getSourceFile(path) ?? []);
  }

  /** The same files, as the analysis's index finds them: by a word first, so that few are parsed and fewer loaded. */
  indexFor(program: ts.Program, trail: LookupTrail): IndexedSources {
    return {
      filesUnder: (key) => trail.lookUp(key, this.filesUnder(key, this.revisionsIn.get(program))),
      load: ({ fileName }) => {
        trail.loaded.add(fileName);
        program.getSourceFile(fileName);
      },
    };
  }

  private *filesUnder(
    key: string,
    revisions: ReadonlyMap<string, ts.SourceFile> = new Map(),
  ): Generator<ts.SourceFile> {
    let paths = this.index.pathsUnder(key);
    if (revisions.size > 0) {
      const { matches } = searchFor(key);
      const revised = [...revisions].filter(([, file]) => matches(file)).map(([path]) => path);
      paths = this.index.inOrder([...[...paths].filter((path) => !revisions.has(path)), ...revised]);
    }
    for (const path of paths) yield revisions.get(path) ?? (this.original(path) as ts.SourceFile);
  }

  get index(): SourceIndex {
    return (this.searchable ??= new SourceIndex(
      this.sources(),
      {
        textOf: this.files.textOf,
        versionOf: this.versionOf,
        isParsed: (path) => this.files.isParsed(path),
        treeOf: (path) => this.original(path),
      },
      this.recallIndex?.(),
    ));
  }

  private sources(): string[] {
    return [...new Set([...this.project.files(), ...this.imports.reachedFrom([...this.roots, ...this.focus])])];
  }

  /** The native compiler loads no file on demand, so it starts with all that a lookup may lead to. */
  private nativeInput(): NativeInput {
    const { folder, options } = this.project;
    const sources = this.sources();
    // A declaration file has no limit on its size, and a generated client's runs to megabytes.
    const textOf = (path: string): string =>
      (isDeclarationPath(path) ? this.disk.text(path) : this.files.textOf(path)) ?? "";
    return {
      folder,
      options,
      sources: new Map(sources.map((path) => [path, textOf(path)])),
      resolutions: this.imports.resolutionsIn(sources),
    };
  }

  /** Ends the native compiler's process. */
  close(): void {
    this.native?.close();
  }

  indexMemory(): IndexMemory | undefined {
    return this.searchable?.memory();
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

  private widened(path: string): ts.SourceFile | undefined {
    this.hasWidenedTypes = true;
    return this.files.widened(path, this.parseOptions(path));
  }

  private readonly prepare = memoised((path: string): ts.SourceFile | undefined =>
    isDependencyPath(path) && /\.[cm]?jsx?$/.test(path) ? undefined : bindAlone(path, this.project.options, this.host),
  );

  private readonly prepareRevised = weaklyMemoised((file: ts.SourceFile): ts.SourceFile | undefined =>
    bindAlone(file.fileName, this.project.options, { ...this.host, getSourceFile: () => file }),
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
