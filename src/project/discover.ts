// Sorts the files of a run into projects, each file into exactly one.
import { groupBy } from "../collections.js";
import type { ts } from "../compiler/ts.js";
import { UserError } from "../user-error.js";
import { forReading, INFERRED_OPTIONS } from "./compiler-options.js";
import type { Disk } from "./disk.js";
import { componentNotices, dependencyNotices, listSome, negationNotices, versionNotices } from "./notices.js";
import { splitPaths } from "./path-arguments.js";
import { absolute, comparePaths, isWithin, parentOf, relative } from "./paths.js";
import { Search } from "./search.js";
import { isComponentPath } from "./source-names.js";
import { type Tsconfig, Tsconfigs } from "./tsconfig.js";
import type { FileProblem, FileSelection } from "./types.js";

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
  /** Source files, and folders, that no project can hold. */
  readonly skipped: readonly FileProblem[];
}

export function discover(disk: Disk, cwd: string, options: FileSelection): Discovery {
  return new Discoverer(disk, cwd, options).discover();
}

function isOutputOf({ path, parsed }: Tsconfig, file: string): boolean {
  const { outDir } = parsed.options;
  return outDir !== undefined && !isWithin(outDir, path) && isWithin(outDir, file);
}

class Discoverer {
  private readonly search: Search;
  private readonly tsconfigs: Tsconfigs;
  private readonly chosen: readonly Tsconfig[];
  private readonly passedOver = new Map<string, string[]>();
  /** By the fault of their tsconfig, the files that are left out for it. */
  private readonly stranded = new Map<string, Set<string>>();

  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
    private readonly options: FileSelection,
  ) {
    this.search = new Search(disk, cwd, options.exclude ?? [], absolute(cwd, options.excludeFrom ?? "."));
    this.tsconfigs = new Tsconfigs(disk, cwd, (file) => this.search.exclusion(file) !== undefined);
    this.chosen = (options.projects ?? []).flatMap((name) => this.tsconfigs.withReferences(this.readChosen(name)));
  }

  discover(): Discovery {
    const { wanted, isLeftOut } = splitPaths(this.options.paths ?? [], this.cwd);
    const targets = this.withoutAliases(this.targets(wanted).filter((file) => !isLeftOut(file)));
    const projects = [...groupBy(targets, (file) => this.homeOf(file))].map(([home, own]) => this.project(home, own));
    const names = (files: Iterable<string>): string[] =>
      [...files].filter((file) => !isLeftOut(file)).map((file) => relative(this.cwd, file));
    const folders = this.options.compilerOptions ? [] : projects.map(({ folder }) => folder);
    const notices = [
      ...this.tsconfigs.notices,
      ...[...this.stranded].map(([fault, files]) => `${fault} Left alone for that: ${listSome(names(files))}.`),
      ...[...this.passedOver].map(([why, files]) => `Left alone (${why}): ${listSome(files)}.`),
      ...negationNotices(this.options.exclude ?? []),
      ...componentNotices(names(this.search.components)),
      ...dependencyNotices(this.disk, this.cwd, folders),
      ...versionNotices(this.disk, folders),
    ];
    const skipped = [...this.search.unusable].flatMap(([path, reason]) =>
      names([path]).map((file) => ({ file, reason })),
    );
    return { projects, notices, skipped };
  }

  private readChosen(name: string): Tsconfig {
    const path = absolute(this.cwd, name);
    const file = this.disk.isFolder(path) ? absolute(path, "tsconfig.json") : path;
    if (!this.disk.isFile(file)) throw new UserError(`${name}: no such tsconfig`);
    return this.tsconfigs.read(file);
  }

  private targets(paths: readonly string[]): string[] {
    const { lines } = this.options;
    if (!lines) return paths.length > 0 ? this.named(paths) : this.everything();
    const isInScope = (file: string): boolean => paths.length > 0 || this.chosen.length > 0 || isWithin(this.cwd, file);
    const touched = [...lines.keys()].map((name) => absolute(this.cwd, name)).filter(isInScope);
    if (paths.length > 0) {
      const named = new Set(paths.flatMap((name) => this.search.find(name).files));
      this.search.keepNotesOn(new Set(touched));
      return touched.filter((file) => named.has(file) && this.isRewritable(file));
    }
    return touched.filter((file) => this.isRewritable(file) && this.isInProject(file));
  }

  private isRewritable(file: string): boolean {
    return this.search.admit(file) && this.isLoadable(file);
  }

  /** An example or a template with a broken tsconfig is no reason to stop the project that leaves it out. */
  private isLoadable(file: string): boolean {
    const fault =
      this.options.compilerOptions || this.chosen.length > 0 ? undefined : this.tsconfigs.foreignFault(file);
    if (fault) this.stranded.set(fault, (this.stranded.get(fault) ?? new Set<string>()).add(file));
    return !fault && !this.linksToOutput(file);
  }

  private linksToOutput(file: string): boolean {
    const target = this.search.linkTarget(file);
    const home = target === file ? undefined : this.homeOf(file);
    return typeof home === "object" && isOutputOf(home, target) && !isOutputOf(home, file);
  }

  private everything(): string[] {
    if (this.chosen.length === 0) return this.named(["."]);
    // A tsconfig lists neither components nor the files whose names the compiler cannot spell.
    for (const folder of new Set(this.chosen.map(({ path }) => parentOf(path)))) this.search.find(folder);
    const files = this.chosen.flatMap((config) => [...config.files]).filter((file) => this.isRewritable(file));
    if (files.length === 0) throw new UserError(`No source files in ${this.options.projects?.join(", ")}`);
    return files;
  }

  private named(names: readonly string[]): string[] {
    const matches = names.map((name) => this.search.find(name));
    const files = matches.flatMap(({ kind, files: all }) => {
      if (kind === "file") return all.filter((file) => this.admitNamed(file));
      const found = all.filter((file) => this.isLoadable(file));
      const inProject = kind === "folder" ? found.filter((file) => this.isInProject(file)) : [];
      // A folder that is wholly outside its tsconfig, such as scripts/, was named on purpose.
      return inProject.length > 0 ? inProject : found;
    });
    // A hook runner passes whatever was staged, so files that are left alone are no error.
    if (files.length === 0 && !matches.some(({ kind }) => kind === "file")) {
      const [fault] = this.stranded.keys();
      const where = names.map((name) => (name === "." ? this.cwd : name)).join(", ");
      const unread = [
        ...componentNotices([...this.search.components].map((file) => relative(this.cwd, file))),
        ...[...this.search.unusable].map(([file, reason]) => `Skipped ${relative(this.cwd, file)}: ${reason}`),
      ];
      throw new UserError(fault ?? [`No source files in ${where}`, ...unread].join("\n"));
    }
    return files;
  }

  private admitNamed(file: string): boolean {
    const objection = isComponentPath(file) ? undefined : this.search.objection(file);
    if (objection)
      this.passedOver.set(objection, [...(this.passedOver.get(objection) ?? []), relative(this.cwd, file)]);
    return this.isRewritable(file);
  }

  /** False for what a tsconfig leaves out: its output, and whatever its `include` and `exclude` rule out. */
  private isInProject(file: string): boolean {
    if (this.options.compilerOptions) return true;
    if (this.chosen.length > 0) return this.chosenFor(file) !== undefined;
    const listing = this.tsconfigs.listing(file);
    const config = listing ?? this.tsconfigs.nearest(file);
    if (!config) return true;
    if (isOutputOf(config, file)) return false;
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
}
