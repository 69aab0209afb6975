// Finds the module from which a file takes its helpers, or the place for a new one.
import { parseErrorsIn } from "../compiler/internals.js";
import { ts } from "../compiler/ts.js";
import { asImport, isInert, isOwnModule, usesRequire } from "../edit/index.js";
import type { HelperModule } from "../edit/types.js";
import { weaklyMemoised } from "../memo.js";
import { HelperPlaces, plainExtension } from "../project/helper-place.js";
import { absolute, parentOf } from "../project/paths.js";
import { Search } from "../project/search.js";
import { type LocalImport, specifiersFor } from "../project/specifiers.js";
import type { Workspace } from "./workspace.js";

export class HelperModules {
  private readonly places: HelperPlaces;
  private readonly search: Search;

  constructor(private readonly workspace: Workspace) {
    const { disk, cwd, options } = workspace.plan;
    const named = typeof options.helpers === "object" ? options.helpers : undefined;
    this.places = new HelperPlaces(disk, workspace.project, named);
    this.search = new Search(disk, cwd, options.exclude ?? [], absolute(cwd, options.excludeFrom ?? "."));
  }

  /** The module that a file can import as things stand. */
  readonly existingFor = weaklyMemoised((file: ts.SourceFile): HelperModule | undefined => {
    const module = this.candidatesFor(file)
      .flatMap((path) => this.read(path) ?? [])
      .find((each) => this.isOurs(each, file) && isInert(each) && this.fits(each, file));
    const specifier = module && this.specifierFor(module.fileName, file);
    return module && specifier ? { module, specifier } : undefined;
  });

  /** The module that a file's helpers can be added to. It may not exist yet. */
  placeFor(file: ts.SourceFile): string | undefined {
    const existing = this.existingFor(file)?.module.fileName;
    const candidates = this.candidatesFor(file);
    const place = existing ?? candidates.find((path) => this.places.mayCreate(path));
    return place !== undefined && this.places.owns(place) && !this.search.objection(place) ? place : undefined;
  }

  namedFor(file: ts.SourceFile): string | undefined {
    return this.places.namedFor(file.fileName);
  }

  /** `neighbours` show the habits of a file that imports none of the project's. */
  specifierFor(module: string, file: ts.SourceFile, neighbours: readonly ts.SourceFile[] = []): string | undefined {
    const { loader, project } = this.workspace;
    const own = this.localImportsOf(file);
    const habits = own.length > 0 ? own : neighbours.flatMap((each) => this.localImportsOf(each));
    const known = own.find(({ target }) => target === module)?.specifier;
    const spellings = specifiersFor(module, file, habits, project.options);
    return known ?? spellings.find((specifier) => loader.resolve(specifier, file)?.resolvedFileName === module);
  }

  private candidatesFor(file: ts.SourceFile): string[] {
    const { helpers = "inline" } = this.workspace.plan.options;
    // An import would turn a script, whose declarations are global, into a module.
    const mayImport = usesRequire(file) ? /\brequire\(|\bexports\b/.test(file.text) : hasModuleSyntax(file);
    if (helpers === "inline" || !mayImport) return [];
    return this.places
      .candidatesFor(file.fileName, () => this.localImportsOf(file).map(({ target }) => parentOf(target)))
      .filter((path) => path !== file.fileName && plainExtension(path) === plainExtension(file.fileName));
  }

  private read(path: string): ts.SourceFile | undefined {
    const { disk, options } = this.workspace.plan;
    const text = disk.text(path);
    // A commit must not import a file that it lacks.
    if (text === undefined || (options.committed && !options.committed.includes(path))) return undefined;
    if (this.search.objection(path) === "ignored by git") return undefined;
    const module = this.workspace.loader.revised(path, text);
    return module && parseErrorsIn(module).length === 0 ? module : undefined;
  }

  private isOurs(module: ts.SourceFile, file: ts.SourceFile): boolean {
    return isOwnModule(module) || module.fileName === this.namedFor(file);
  }

  private fits(module: ts.SourceFile, file: ts.SourceFile): boolean {
    if (module.text.trim() === "") return true;
    return usesRequire(file) ? usesRequire(module) : hasModuleSyntax(module);
  }

  private localImportsOf(file: ts.SourceFile): LocalImport[] {
    return file.statements.flatMap((statement) => {
      const specifier = asImport(statement)?.module;
      const resolved = specifier === undefined ? undefined : this.workspace.loader.resolve(specifier, file);
      // Another package of the workspace is imported by its name, which is no alias.
      if (!specifier || !resolved || resolved.isExternalLibraryImport || resolved.extension === ".json") return [];
      return [{ specifier, target: resolved.resolvedFileName }];
    });
  }
}

function hasModuleSyntax({ statements }: ts.SourceFile): boolean {
  const isExported = (statement: ts.Statement): boolean =>
    ts.canHaveModifiers(statement) &&
    (ts.getModifiers(statement)?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword) ?? false);
  return statements.some(
    (each) =>
      ts.isImportDeclaration(each) ||
      ts.isExportDeclaration(each) ||
      (ts.isExportAssignment(each) && !each.isExportEquals) ||
      isExported(each),
  );
}
