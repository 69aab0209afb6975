// Where a project's files keep the helpers that they share.
import path from "node:path";
import { ts } from "../compiler/ts.js";
import { groupBy } from "../collections.js";
import { memoised } from "../memo.js";
import { helperModuleNames } from "../settings.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { absolute, isWithin, parentOf, relative, upwardsFrom } from "./paths.js";
import { isSourcePath } from "./source-names.js";

/** Frameworks load whatever lies in `pages`, `routes` or `migrations`, and builds may copy only some folders. */
const LIBRARY_FOLDERS = ["lib", "utils", "util", "helpers", "common/utils", "common/helpers", "common"];

/** The extension of a module that can hold the same code as this file. */
export function plainExtension(file: string): string {
  return path.extname(file).replace(/x$/, "");
}

export class HelperPlaces {
  /** The folder of the project, or of the package where that is further down. No import that we add leaves it. */
  private readonly boundaryOf = memoised((folder: string): string => {
    const marks = ["package.json", "tsconfig.json", "jsconfig.json"];
    const isBoundary = (each: string): boolean =>
      each === this.project.folder || marks.some((name) => this.disk.isFile(absolute(each, name)));
    return upwardsFrom(folder).find(isBoundary) ?? folder;
  });
  private sources?: ReadonlyMap<string, readonly string[]>;

  /** `named` is the configured module, relative to `namedFrom`. */
  constructor(
    private readonly disk: Disk,
    private readonly project: Project,
    private readonly named?: { readonly file: string; readonly from: string },
  ) {}

  /** The configured module for a file. In another package of a workspace, the path starts from that package. */
  namedFor(file: string): string | undefined {
    if (!this.named) return undefined;
    const packageOf = (each: string): string | undefined => this.disk.nearest(parentOf(each), "package.json");
    const [module, own] = [absolute(this.named.from, this.named.file), packageOf(file)];
    if (packageOf(module) === own) return module;
    const isRelative = own !== undefined && packageOf(module) === absolute(this.named.from, "package.json");
    return isRelative ? absolute(parentOf(own), relative(this.named.from, module)) : undefined;
  }

  /** The places where a file's module may be, the best first. `importsFrom` tells the folders that the file imports from. */
  candidatesFor(file: string, importsFrom: () => readonly string[]): string[] {
    if (!this.sourcesIn(parentOf(file)).includes(file) && !this.disk.isUnsaved(file)) return [];
    const named = this.namedFor(file);
    if (named) return [named];
    const boundary = this.boundaryOf(parentOf(file));
    const top = upwardsFrom(parentOf(file)).find((folder) => parentOf(folder) === boundary);
    const { rootDir } = this.project.options;
    const declared = rootDir && isWithin(boundary, rootDir) && isWithin(rootDir, file) ? rootDir : undefined;
    const sourceRoot = top && /\/(?:src|source)$/.test(top) ? top : declared === boundary ? undefined : declared;
    const roots = sourceRoot ? [sourceRoot] : [...(top ? [top] : []), boundary];
    const extension = plainExtension(file);
    const libraries = roots
      .flatMap((root) => LIBRARY_FOLDERS.map((name) => absolute(root, name)))
      .filter((folder) => this.sourcesIn(folder).some((each) => plainExtension(each) === extension));
    // That the file's own code lies there shows that the folder is built and shipped with it.
    const isShipped = parentOf(file) === boundary || importsFrom().includes(boundary);
    return [...libraries, ...(sourceRoot ? [sourceRoot] : isShipped ? [boundary] : [])]
      .filter((folder) => this.boundaryOf(folder) === boundary)
      .flatMap((folder) => this.namesIn(folder).map((name) => absolute(folder, name + extension)));
  }

  /** Whether a module is this project's to write. Two projects of a run must not both write it. */
  owns(module: string): boolean {
    const { path: config, folder } = this.project;
    if (config === folder) return this.boundaryOf(parentOf(module)) === folder;
    const hasConfig = (each: string): boolean =>
      each === folder || ["tsconfig.json", "jsconfig.json"].some((name) => this.disk.isFile(absolute(each, name)));
    return upwardsFrom(parentOf(module)).find(hasConfig) === folder;
  }

  mayCreate(module: string): boolean {
    const folder = parentOf(module);
    const stem = module.replace(/\.\w+$/, "");
    // `./batch` must go on meaning what it meant.
    const rivals = ["", ".ts", ".tsx", ".d.ts", ".js", ".jsx", ".json"].map((extension) => stem + extension);
    if ([module, ...rivals].some((each) => this.disk.isFile(each) || this.disk.isFolder(each))) return false;
    const { rootDir, composite } = this.project.options;
    if (rootDir && !isWithin(rootDir, module)) return false;
    return !composite || this.isIncluded(folder);
  }

  /** A composite project has to list each of its files. */
  private isIncluded(folder: string): boolean {
    const host = {
      useCaseSensitiveFileNames: true,
      readDirectory: () => [],
      fileExists: (file: string) => this.disk.isFile(file),
      readFile: (file: string) => this.disk.text(file),
      getCurrentDirectory: () => this.project.folder,
      onUnRecoverableConfigFileDiagnostic: () => undefined,
    };
    const watched = ts.getParsedCommandLineOfConfigFile(this.project.path, undefined, host)?.wildcardDirectories ?? {};
    return Object.entries(watched).some(([each, flags]) =>
      flags & ts.WatchDirectoryFlags.Recursive ? isWithin(each, folder) : each === folder,
    );
  }

  /** The one in the folder's own style first. */
  private namesIn(folder: string): string[] {
    const count = (style: RegExp): number =>
      this.sourcesIn(folder).filter((each) => style.test(path.basename(each))).length;
    return count(/^[a-z]+[A-Z]/) > count(/^[a-z]+-/) ? helperModuleNames.toReversed() : [...helperModuleNames];
  }

  private sourcesIn(folder: string): readonly string[] {
    this.sources ??= groupBy(this.project.files().filter(isSourcePath), parentOf);
    return this.sources.get(folder) ?? [];
  }
}
