// The parsed files of one project, as they were found.
import { libText, withPathsBase } from "../compiler/internals.js";
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import { withWiderTypes } from "./costly-types.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { sizeObjection, textObjection } from "./limits.js";
import { parse, ParseCache } from "./parse.js";
import { isDeclarationPath } from "./source-names.js";

const cache = new ParseCache();
const registry = ts.createDocumentRegistry();

export class SourceFiles {
  private readonly settingsKey: string;
  private readonly files = new Map<string, ts.SourceFile | undefined>();
  private readonly given = new Map<string, string>();
  private hasImported = false;

  constructor(
    private readonly disk: Disk,
    project: Project,
  ) {
    cache.enter(project.path);
    // Import paths play no part in parsing or binding, and would keep packages from sharing declarations.
    const options = withPathsBase({ ...project.options, paths: undefined }, undefined);
    this.settingsKey = registry.getKeyForCompilationSettings(options);
  }

  /** Takes the text of a file that the caller has read. */
  add(path: string, text: string): void {
    this.given.set(path, text);
    this.files.delete(path);
  }

  /** Empty for a file that cannot be read, or is too large. */
  readonly textOf = memoised(
    (path: string): string =>
      this.given.get(path) ?? ((!sizeObjection(this.disk.size(path)) && this.disk.text(path)) || ""),
  );

  isParsed(path: string): boolean {
    return this.files.has(path);
  }

  /** A file that is beyond the limits is left out, and what is imported from it has no type. */
  get(path: string, options: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
    if (!this.hasImported && !this.given.has(path)) {
      this.hasImported = true;
      cache.tick();
    }
    if (!this.files.has(path)) this.files.set(path, this.read(path, options));
    return this.files.get(path);
  }

  /** A declaration file with its costly types widened. */
  widened(path: string, options: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
    const read = (): string => withWiderTypes(this.disk.text(path) ?? "");
    return this.shared(path, options, this.disk.digest(path) ?? "", read, "widened");
  }

  private read(path: string, options: ts.CreateSourceFileOptions): ts.SourceFile | undefined {
    const given = this.given.get(path);
    if (given !== undefined) return this.shared(path, options, given, () => given);
    const lib = libText(path);
    if (lib !== undefined) return this.shared(path, options, "", () => lib);
    const isDeclaration = isDeclarationPath(path);
    const digest = isDeclaration ? this.disk.digest(path) : undefined;
    if (digest) return this.shared(path, options, digest, () => this.disk.text(path));

    const text = sizeObjection(this.disk.size(path)) ? undefined : this.disk.text(path);
    if (text === undefined || (!isDeclaration && textObjection(path, text))) return undefined;
    return this.shared(path, options, text, () => text);
  }

  private shared(
    path: string,
    options: ts.CreateSourceFileOptions,
    version: string,
    read: () => string | undefined,
    variant = "",
  ): ts.SourceFile | undefined {
    return cache.get(`${path}\n${options.impliedNodeFormat}\n${this.settingsKey}\n${variant}`, version, () => {
      const text = read();
      return text === undefined ? undefined : parse(path, text, options);
    });
  }
}
