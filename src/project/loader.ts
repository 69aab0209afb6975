// Builds a project's programs: as small as the question allows, and from files that are parsed once.
import { ts } from "ts-morph";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { getEmitScriptTarget, getSetExternalModuleIndicator, LIB_FOLDER, libText } from "./internals.js";
import { sizeObjection, textObjection } from "./limits.js";
import { memoised } from "./memo.js";
import { parse, ParseCache } from "./parse.js";
import { globalDeclarations } from "./roots.js";
import { isDeclarationPath } from "./source-names.js";

const cache = new ParseCache();
const registry = ts.createDocumentRegistry();
const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;

export class Loader {
  programsBuilt = 0;
  private readonly settingsKey: string;
  private readonly resolutions: ts.ModuleResolutionCache;
  private readonly files = new Map<string, ts.SourceFile | undefined>();
  private roots: readonly string[] = [];

  constructor(
    private readonly disk: Disk,
    readonly project: Project,
  ) {
    cache.enter(project.path);
    // Import paths play no part in parsing or binding, and would keep packages from sharing declarations.
    this.settingsKey = registry.getKeyForCompilationSettings({
      ...project.options,
      paths: undefined,
      pathsBasePath: undefined,
    });
    this.resolutions = ts.createModuleResolutionCache(project.folder, canonicalName, project.options);
  }

  /** Parses a file as it is before the run. Gives nothing if it is nested too deeply. */
  original(path: string, text: string): ts.SourceFile | undefined {
    const file = this.shared(path, this.parseOptions(path), text, () => text);
    this.files.set(path, file);
    return file;
  }

  /** Parses a changed text. */
  revised(path: string, text: string): ts.SourceFile | undefined {
    return parse(path, text, this.parseOptions(path));
  }

  /** Says which files the programs are for. They also hold what those import, and the global declarations. */
  focusOn(files: readonly string[]): void {
    cache.tick();
    this.roots = [...new Set([...globalDeclarations(this.disk, this.project), ...files])];
  }

  /** A program in which `revisions` stand for the files of the same path. */
  program(revisions: ReadonlyMap<string, ts.SourceFile>, oldProgram?: ts.Program): ts.Program {
    this.programsBuilt++;
    const { options, references: projectReferences } = this.project;
    const host = this.host(revisions);
    return ts.createProgram({ rootNames: this.roots, options, projectReferences, host, oldProgram });
  }

  /** The project's files that a program leaves out. One of them may hold a subclass of a class that it has. */
  *textsOutside(program: ts.Program): Iterable<string> {
    for (const path of this.project.files()) {
      if (!program.getSourceFile(path) && !sizeObjection(this.disk.size(path))) yield this.disk.text(path) ?? "";
    }
  }

  private readonly parseOptions = memoised((path: string): ts.CreateSourceFileOptions => {
    const { options } = this.project;
    const packages = this.resolutions.getPackageJsonInfoCache();
    return {
      languageVersion: getEmitScriptTarget(options),
      impliedNodeFormat: ts.getImpliedNodeFormatForFile(path, packages, this.host(new Map()), options),
      setExternalModuleIndicator: getSetExternalModuleIndicator(options),
      jsDocParsingMode,
    };
  });

  private shared(
    path: string,
    options: ts.CreateSourceFileOptions,
    version: string,
    read: () => string | undefined,
  ): ts.SourceFile | undefined {
    return cache.get(`${path}\n${options.impliedNodeFormat}\n${this.settingsKey}`, version, () => {
      const text = read();
      return text === undefined ? undefined : parse(path, text, options);
    });
  }

  /** A file that is beyond the limits is left out, and what is imported from it has no type. */
  private imported(path: string, options: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
    const lib = libText(path);
    if (lib !== undefined) return this.shared(path, options, "", () => lib);
    const isDeclaration = isDeclarationPath(path);
    const stamp = isDeclaration ? this.disk.stamp(path) : undefined;
    if (stamp) return this.shared(path, options, stamp, () => this.disk.text(path));

    const text = sizeObjection(this.disk.size(path)) ? undefined : this.disk.text(path);
    if (text === undefined || (!isDeclaration && textObjection(path, text))) return undefined;
    return this.shared(path, options, text, () => text);
  }

  private host(revisions: ReadonlyMap<string, ts.SourceFile>): ts.CompilerHost {
    const { disk, files, project } = this;
    const host: ts.CompilerHost = {
      getSourceFile: (path, options) => {
        if (!files.has(path)) files.set(path, this.imported(path, options as ts.CreateSourceFileOptions));
        return revisions.get(path) ?? files.get(path);
      },
      fileExists: (path) => disk.isFile(path) || libText(path) !== undefined,
      readFile: (path) => disk.text(path),
      directoryExists: (path) => disk.isFolder(path.replace(/(?<=[^:/])\/$/, "")),
      getDirectories: (path) => ts.sys.getDirectories(path),
      realpath: (path) => disk.realPath(path),
      getCurrentDirectory: () => project.folder,
      getDefaultLibLocation: () => LIB_FOLDER,
      getDefaultLibFileName: (options) => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
      getCanonicalFileName: canonicalName,
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getNewLine: () => "\n",
      getParsedCommandLine: (path) => project.referenced(path),
      writeFile: () => undefined,
      jsDocParsingMode,
    };
    // As in an editor, a referenced project is read from its sources: it need not have been built.
    return Object.assign(host, { useSourceOfProjectReferenceRedirect: () => true });
  }
}

function canonicalName(path: string): string {
  return ts.sys.useCaseSensitiveFileNames ? path : path.toLowerCase();
}
