// The texts of a project's sources and of those that it imports, found without parsing any.
import type { Resolution } from "../compiler/native/compiler.js";
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { absolute, comparePaths, isWithin, parentOf } from "./paths.js";
import type { Resolver } from "./resolver.js";
import { isDeclarationPath, isDependencyPath } from "./source-names.js";

// Spaces and comments, as in `import(/* webpackChunkName: "admin" */ "./admin")`.
const GAP = String.raw`(?:\s|/\*(?:[^*]|\*(?!/))*\*/|//[^\n]*\n)*`;
/** Also matches in comments and strings, which only adds a file. */
const IMPORT = new RegExp(String.raw`\b(?:from|import|require)${GAP}(?:\(${GAP})?["']([^"'\n]+)["']`, "g");
/** Its examples import packages that the file does not. */
const DOC_COMMENT = /^[ \t]*\/\*\*[^]*?\*\//gm;

const STATIC_IMPORT = (
  ts.createSourceFile("a.ts", 'import "a"', ts.ScriptTarget.Latest, true).statements[0] as ts.ImportDeclaration
).moduleSpecifier as ts.StringLiteral;

export class ImportGraph {
  constructor(
    private readonly disk: Disk,
    private readonly resolver: Resolver,
    private readonly project: Project,
    readonly textOf: (path: string) => string,
  ) {}

  /** The files, and those that they import, directly or not, outside node_modules. Sorted. */
  reachedFrom(entries: Iterable<string>): string[] {
    const reached = new Set([...entries].filter((path) => !isDependencyPath(path)));
    for (const path of reached) {
      for (const target of this.targetsOf(path)) reached.add(target);
    }
    return [...reached].sort(comparePaths);
  }

  /** The declaration files in node_modules that some sources import, directly or not, each with its text. */
  *declarationsBehind(sources: readonly string[]): Generator<readonly [path: string, text: string]> {
    const reached = new Set<string>();
    const follow = (importer: string, names: readonly string[]): void => {
      for (const name of new Set(names)) {
        const isRelative = ts.isExternalModuleNameRelative(name);
        if (isRelative && !reached.has(importer)) continue;
        const target = isRelative
          ? this.declarationAt(absolute(parentOf(importer), name))
          : this.entryOf(name, importer);
        if (target !== undefined && isDependencyPath(target) && isDeclarationPath(target)) reached.add(target);
      }
    };
    for (const source of sources) follow(source, this.importsOf(source));
    for (const path of reached) {
      const text = this.disk.text(path) ?? "";
      yield [path, text];
      follow(path, importsIn(text.replace(DOC_COMMENT, "")));
    }
  }

  /** The compiler's resolver takes several times as long, and to miss a file here only costs time. */
  private readonly declarationAt = memoised((stem: string): string | undefined =>
    [stem.replace(/\.([cm]?)js$/, ".d.$1ts"), `${stem}.d.ts`, `${stem}/index.d.ts`].find(
      (path) => isDeclarationPath(path) && this.disk.isFile(path),
    ),
  );

  /** What the static imports of some sources resolve to, once for each folder and name. */
  resolutionsIn(sources: readonly string[]): Resolution[] {
    const resolutions = new Map<string, Resolution>();
    for (const importer of sources) {
      const [containingDirectory, resolutionMode] = [parentOf(importer), this.modeIn(importer)];
      for (const moduleName of this.importsOf(importer)) {
        const resolvedFileName = this.entryOf(moduleName, importer);
        const key = [resolutionMode, containingDirectory, moduleName].join("\0");
        if (resolvedFileName)
          resolutions.set(key, { moduleName, containingDirectory, resolutionMode, result: { resolvedFileName } });
      }
    }
    return [...resolutions.values()];
  }

  /** A package may have one set of declarations for `import` and another for `require`. */
  private entryOf(name: string, importer: string): string | undefined {
    return this.resolver.resolve(name, importer, this.modeIn(importer)).resolvedModule?.resolvedFileName;
  }

  private modeIn(importer: string): ts.ResolutionMode {
    const file = { fileName: importer, impliedNodeFormat: this.resolver.formatOf(importer) } as ts.SourceFile;
    return ts.getModeForUsageLocation(file, STATIC_IMPORT, this.project.options);
  }

  /** Whether a file imports another package of its workspace. */
  importsWorkspace(path: string): boolean {
    return this.importsOf(path).some((name) => {
      const target = ts.isExternalModuleNameRelative(name) ? undefined : this.targetOf(name, path);
      return target !== undefined && !isWithin(this.project.folder, target);
    });
  }

  private readonly importsOf = memoised((path: string): string[] => importsIn(this.textOf(path)));

  private readonly targetsOf = memoised((path: string): string[] =>
    this.importsOf(path).flatMap((name) => this.targetOf(name, path) ?? []),
  );

  private targetOf(name: string, importer: string): string | undefined {
    const resolve = (mode: ts.ResolutionMode): string | undefined =>
      this.resolver.resolve(name, importer, mode).resolvedModule?.resolvedFileName;
    const target = resolve(ts.ModuleKind.ESNext) ?? resolve(ts.ModuleKind.CommonJS);
    return target === undefined || isDependencyPath(target) ? undefined : target;
  }
}

function importsIn(text: string): string[] {
  return [...text.matchAll(IMPORT)].map(([, name = ""]) => name);
}
