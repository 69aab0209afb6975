// Sorts the files of a run into projects, each file into exactly one.
import { groupBy } from "../collections.js";
import type { ts } from "../compiler/ts.js";
import { UserError } from "../user-error.js";
import { forReading, INFERRED_OPTIONS } from "./compiler-options.js";
import type { Disk } from "./disk.js";
import { missingDependencies } from "./manifest.js";
import { absolute, comparePaths, isWithin, parentOf, relative } from "./paths.js";
import { Search } from "./search.js";
import { type Tsconfig, Tsconfigs } from "./tsconfig.js";
import type { FileSelection } from "./types.js";

export interface Project {
  /** The tsconfig, or the folder where there is none. */
  readonly path: string;
  readonly folder: string;
  readonly options: ts.CompilerOptions;
  /** The projects that it references, directly or not. */
  readonly references: readonly ts.ParsedCommandLine[];
  /** The files that the run may change, sorted. */
  readonly targets: readonly string[];
  /** All the project's files, among which are its global declarations. */
  files(): readonly string[];
}

interface Discovery {
  readonly projects: readonly Project[];
  readonly notices: readonly string[];
}

export function discover(disk: Disk, cwd: string, options: FileSelection): Discovery {
  return new Discoverer(disk, cwd, options).discover();
}

const MENTIONED = 3;

function listSome(names: readonly string[]): string {
  const rest = names.length - MENTIONED;
  return names.slice(0, MENTIONED).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

class Discoverer {
  private readonly search: Search;
  private readonly tsconfigs: Tsconfigs;
  private readonly chosen: readonly Tsconfig[];
  private readonly passedOver = new Map<string, string[]>();

  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
    private readonly options: FileSelection,
  ) {
    this.search = new Search(disk, cwd, options.exclude ?? [], absolute(cwd, options.excludeFrom ?? "."));
    this.tsconfigs = new Tsconfigs(disk, cwd);
    this.chosen = (options.projects ?? []).flatMap((name) => this.tsconfigs.withReferences(this.readChosen(name)));
  }

  discover(): Discovery {
    const groups = groupBy(this.withoutAliases(this.targets()), (file) => this.homeOf(file));
    const projects = [...groups].map(([home, targets]) => this.project(home, targets));
    const passedOver = [...this.passedOver].map(([why, files]) => `Left alone (${why}): ${listSome(files)}.`);
    return { projects, notices: [...this.tsconfigs.notices, ...passedOver, ...this.dependencyNotices(projects)] };
  }

  private readChosen(name: string): Tsconfig {
    const path = absolute(this.cwd, name);
    const file = this.disk.isFolder(path) ? absolute(path, "tsconfig.json") : path;
    if (!this.disk.isFile(file)) throw new UserError(`${name}: no such tsconfig`);
    return this.tsconfigs.read(file);
  }

  private targets(): string[] {
    const { lines, paths = [] } = this.options;
    if (!lines) return paths.length > 0 ? this.named(paths) : this.everything();
    const changed = [...lines.keys()].map((name) => absolute(this.cwd, name)).filter((file) => this.isRewritable(file));
    if (paths.length > 0) {
      const named = new Set(paths.flatMap((name) => this.search.find(name).files));
      return changed.filter((file) => named.has(file));
    }
    return changed.filter((file) =>
      this.chosen.length > 0 ? this.chosenFor(file) : isWithin(this.cwd, file) && this.isInProject(file),
    );
  }

  private isRewritable(file: string): boolean {
    return this.disk.isFile(file) && !this.search.objection(file);
  }

  private everything(): string[] {
    if (this.chosen.length === 0) return this.named(["."]);
    const files = this.chosen.flatMap((config) => [...config.files]).filter((file) => this.isRewritable(file));
    if (files.length === 0) throw new UserError(`No source files in ${this.options.projects?.join(", ")}`);
    return files;
  }

  private named(names: readonly string[]): string[] {
    const matches = names.map((name) => this.search.find(name));
    const files = matches.flatMap(({ kind, files: found }) => {
      if (kind === "file") return found.filter((file) => this.admitNamed(file));
      const inProject = kind === "folder" ? found.filter((file) => this.isInProject(file)) : [];
      // A folder that is wholly outside its tsconfig, such as scripts/, was named on purpose.
      return inProject.length > 0 ? inProject : found;
    });
    // A hook runner passes whatever was staged, so files that are left alone are no error.
    if (files.length === 0 && !matches.some(({ kind }) => kind === "file")) {
      throw new UserError(`No source files in ${names.map((name) => (name === "." ? this.cwd : name)).join(", ")}`);
    }
    return files;
  }

  private admitNamed(file: string): boolean {
    const objection = this.search.objection(file);
    if (objection)
      this.passedOver.set(objection, [...(this.passedOver.get(objection) ?? []), relative(this.cwd, file)]);
    return !objection;
  }

  /** False for what a tsconfig leaves out: its output, and whatever its `include` and `exclude` rule out. */
  private isInProject(file: string): boolean {
    if (this.options.compilerOptions) return true;
    if (this.chosen.length > 0) return this.chosenFor(file) !== undefined;
    const listing = this.tsconfigs.listing(file);
    const config = listing ?? this.tsconfigs.nearest(file);
    if (!config) return true;
    const { outDir } = config.parsed.options;
    if (outDir && !isWithin(outDir, config.path) && isWithin(outDir, file)) return false;
    const { files, include } = config.parsed.raw as { files?: unknown[]; include?: unknown[] };
    const listsEntryPoints = Boolean(files?.length) && !include;
    return listing !== undefined || listsEntryPoints || this.disk.isUnsaved(file);
  }

  /** A file and a link to it are one file. */
  private withoutAliases(files: readonly string[]): string[] {
    const byRealPath = new Map<string, string>();
    for (const file of files.toSorted(comparePaths)) {
      const real = this.disk.realPath(file);
      if (file === real || !byRealPath.has(real)) byRealPath.set(real, file);
    }
    return [...byRealPath.values()].sort(comparePaths);
  }

  private chosenFor(file: string): Tsconfig | undefined {
    return this.chosen.find((config) => config.files.has(file));
  }

  private homeOf(file: string): Tsconfig | string {
    if (this.options.compilerOptions) return this.cwd;
    const config = this.chosenFor(file) ?? this.chosen.at(-1) ?? this.tsconfigs.listing(file);
    return config ?? this.tsconfigs.nearest(file) ?? this.packageFolderOf(file);
  }

  private packageFolderOf(file: string): string {
    const manifest = this.disk.nearest(parentOf(file), "package.json");
    if (manifest) return parentOf(manifest);
    return isWithin(this.cwd, file) ? this.cwd : parentOf(file);
  }

  private project(home: Tsconfig | string, targets: readonly string[]): Project {
    if (typeof home !== "string") {
      const { options, fileNames } = home.parsed;
      const references = this.tsconfigs
        .withReferences(home)
        .flatMap((config) => (config === home ? [] : config.parsed));
      const common = { path: home.path, folder: parentOf(home.path), references, targets };
      return { ...common, options: forReading(options), files: () => fileNames };
    }
    const given = this.options.compilerOptions;
    const options = forReading(given ? this.tsconfigs.convert(given) : INFERRED_OPTIONS);
    const files = (): readonly string[] =>
      given ? [...targets, ...this.disk.overlaidFiles()] : this.looseFiles(home, targets);
    return { path: home, folder: home, options, targets, files, references: [] };
  }

  /** A folder with no package.json could be anything, such as a home folder, so it is not searched. */
  private looseFiles(folder: string, targets: readonly string[]): readonly string[] {
    if (!this.disk.isFile(absolute(folder, "package.json"))) return targets;
    return this.search.filesIn(folder).filter((file) => this.packageFolderOf(file) === folder);
  }

  private dependencyNotices(projects: readonly Project[]): string[] {
    if (this.options.compilerOptions) return [];
    const missing = [...new Set(projects.flatMap((project) => missingDependencies(this.disk, project.folder)))];
    if (missing.length === 0) return [];
    return [`Dependencies are not installed (${listSome(missing)}), so findings that need their types are missed.`];
  }
}
