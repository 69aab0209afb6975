// Module resolution. As in an editor, a referenced project is read from its sources: it need not have been built.
import path from "node:path";
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { absolute, isWithin, parentOf } from "./paths.js";
import { isDeclarationPath } from "./source-names.js";

interface References {
  /** By the declaration file that it would compile to. */
  readonly sources: ReadonlyMap<string, string>;
  /** By source file. */
  readonly options: ReadonlyMap<string, ts.CompilerOptions>;
}

export function canonicalName(file: string): string {
  return ts.sys.useCaseSensitiveFileNames ? file : file.toLowerCase();
}

export class Resolver {
  private references?: References;
  /** Files that the run is going to create. */
  readonly planned = new Set<string>();
  private readonly host: ts.ModuleResolutionHost;

  constructor(
    private readonly disk: Disk,
    private readonly project: Project,
  ) {
    const hasReferences = project.references.length > 0;
    this.host = {
      fileExists: (file) => disk.isFile(file) || this.planned.has(file) || (hasReferences && this.isUnbuilt(file)),
      // An output folder may not exist yet.
      directoryExists: hasReferences ? undefined : (folder) => this.isFolder(absolute(folder)),
      readFile: (file) => disk.text(file),
      realpath: this.realPath,
      getCurrentDirectory: () => project.folder,
    };
  }

  readonly cacheFor = memoised((options: ts.CompilerOptions) =>
    ts.createModuleResolutionCache(this.project.folder, canonicalName, options),
  );

  /** Whether a file is an ES module or CommonJS, going by its extension and its package. */
  readonly formatOf = memoised((file: string): ts.ResolutionMode => {
    const { options } = this.project;
    return ts.getImpliedNodeFormatForFile(file, this.cacheFor(options).getPackageJsonInfoCache(), this.host, options);
  });

  resolve(name: string, importer: string, mode: ts.ResolutionMode): ts.ResolvedModuleWithFailedLookupLocations {
    const options = this.referenced().options.get(importer) ?? this.project.options;
    const resolution = ts.resolveModuleName(
      name,
      importer,
      options,
      this.host,
      this.cacheFor(options),
      undefined,
      mode,
    );
    const { resolvedModule } = resolution;
    const source = resolvedModule && this.referenced().sources.get(resolvedModule.resolvedFileName);
    if (!source) return resolution;
    return { resolvedModule: { resolvedFileName: source, extension: path.extname(source) } };
  }

  private isFolder(folder: string): boolean {
    return this.disk.isFolder(folder) || [...this.planned].some((file) => isWithin(folder, file));
  }

  private isUnbuilt(file: string): boolean {
    return isDeclarationPath(file) && this.referenced().sources.has(this.realPath(file));
  }

  /** Also for a file that does not exist, behind a link that does. */
  private readonly realPath = memoised((file: string): string => {
    const exists = this.disk.isFile(file) || this.disk.isFolder(file) || parentOf(file) === file;
    return exists ? this.disk.realPath(file) : absolute(this.realPath(parentOf(file)), path.basename(file));
  });

  private referenced(): References {
    return (this.references ??= referencesOf(this.project));
  }
}

function referencesOf({ references, targets }: Project): References {
  const sources = new Map<string, string>();
  const options = new Map<string, ts.CompilerOptions>();
  for (const config of references) {
    for (const source of config.fileNames) {
      options.set(source, config.options);
      const output = declarationOf(config, source);
      if (output) sources.set(output, source);
    }
  }
  for (const target of targets) options.delete(target);
  return { sources, options };
}

function declarationOf(config: ts.ParsedCommandLine, source: string): string | undefined {
  if (isDeclarationPath(source)) return undefined;
  const alone = {
    ...config,
    fileNames: [source],
    options: { ...config.options, declaration: true, outFile: undefined },
  };
  return ts.getOutputFileNames(alone, source, !ts.sys.useCaseSensitiveFileNames).find(isDeclarationPath);
}
