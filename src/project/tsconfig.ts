// Reading tsconfig files, and finding the one that a source file belongs to.
import { isAbsolute } from "node:path";
import { attempt } from "../attempt.js";
import { matchFiles, withPathsBase } from "../compiler/internals.js";
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import { UserError } from "../user-error.js";
import { withOlderDefaults } from "./compiler-options.js";
import type { Disk } from "./disk.js";
import { typeScriptMajor } from "./manifest.js";
import { inBundledTerms, NEWER_OPTION } from "./newer-options.js";
import { absolute, isWithin, parentOf, relative, upwardsFrom } from "./paths.js";

export interface Tsconfig {
  readonly path: string;
  readonly parsed: ts.ParsedCommandLine;
  readonly files: ReadonlySet<string>;
}

const NO_INPUTS = new Set([18002, 18003]);
const UNKNOWN_OPTION = new Set([5023, 5025]);
const BASE_NOT_FOUND = new Set([5083, 6053]);
const UNKNOWN_VALUE = 6046;
/** Deno has values of its own for these: `deno.window`, `precompile`. */
const OPEN_OPTION = /'--(lib|jsx)'/;

export class Tsconfigs {
  readonly notices = new Set<string>();

  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
    /** Whether git or the configuration rules a file out. */
    private readonly isRuledOut: (file: string) => boolean,
  ) {}

  /** Throws a `UserError` for a file that the project's own compiler would reject too. */
  readonly read = memoised((path: string): Tsconfig => {
    const text = this.disk.text(path);
    if (text === undefined) throw new UserError(`${relative(this.cwd, path)}: cannot read this tsconfig`);
    const source = ts.parseJsonText(path, inBundledTerms(text));
    const folder = parentOf(path);
    const parsed = ts.parseJsonSourceFileConfigFileContent(source, this.host, folder, { allowJs: true }, path);
    for (const error of ts.getConfigFileParsingDiagnostics(parsed)) this.report(path, error);
    parsed.options = this.withDefaults(withLanguageLibrary(parsed), folder);
    return { path, parsed, files: new Set(parsed.fileNames) };
  });

  /** Compiler options that were given as data, as if a tsconfig in the working folder held them. */
  convert(json: Readonly<Record<string, unknown>>): ts.CompilerOptions {
    const { options, errors } = ts.convertCompilerOptionsFromJson(json, this.cwd);
    if (errors[0]) throw new UserError(`compilerOptions: ${describe(errors[0])}`);
    return this.withDefaults(withPathsBase(options, this.cwd), this.cwd);
  }

  /** A tsconfig and all that it references, the referenced ones first: they own the files that both list. */
  withReferences(config: Tsconfig, seen = new Set<string>()): Tsconfig[] {
    if (seen.has(config.path)) return [];
    seen.add(config.path);
    const referenced = (config.parsed.projectReferences ?? [])
      .map((reference) => ts.resolveProjectReferencePath(reference))
      .filter((path) => this.disk.isFile(path) && (!this.isRuledOut(path) || attempt(() => this.read(path))));
    return [...referenced.flatMap((path) => this.withReferences(this.read(path), seen)), config];
  }

  /** The nearest tsconfig that lists the file. */
  listing(file: string): Tsconfig | undefined {
    for (const folder of upwardsFrom(parentOf(file))) {
      const owner = this.inFolder(folder).find((config) => config.files.has(file));
      if (owner) return owner;
      if (this.disk.isFolder(absolute(folder, ".git"))) break;
    }
    return undefined;
  }

  /** The tsconfig whose options suit a file that none lists: the nearest within the file's package. */
  nearest(file: string): Tsconfig | undefined {
    for (const folder of upwardsFrom(parentOf(file))) {
      const configs = this.inFolder(folder).filter((config) => isWithin(parentOf(config.path), file));
      if (configs.length > 0) return configs.find((config) => config.files.size > 0) ?? configs[0];
      if (this.disk.isFile(absolute(folder, "package.json"))) break;
    }
    return undefined;
  }

  /**
   * What is wrong with a tsconfig on the way up from a file, if a sound one further up neither lists the file nor
   * references the broken one. `tsc` accepts such a project. Any other broken tsconfig is left to stop the run.
   */
  foreignFault(file: string): string | undefined {
    let fault: string | undefined;
    for (const folder of upwardsFrom(parentOf(file))) {
      const own = this.faultIn(folder);
      const configs = own ? [] : this.inFolder(folder);
      if (configs.some((config) => config.files.has(file))) return undefined;
      if (fault && configs.length > 0) return fault;
      fault ??= own;
      if (this.disk.isFolder(absolute(folder, ".git"))) break;
    }
    return undefined;
  }

  private readonly faultIn = memoised((folder: string): string | undefined => {
    try {
      this.inFolder(folder);
      return undefined;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  });

  private readonly inFolder = memoised((folder: string): Tsconfig[] => {
    const main = ["tsconfig.json", "jsconfig.json"]
      .map((name) => absolute(folder, name))
      .find((path) => this.disk.isFile(path));
    if (!main) return [];
    const seen = new Set<string>();
    return [...this.withReferences(this.read(main), seen), ...this.variants(folder, seen)];
  });

  /** Files such as tsconfig.test.json. One that only serves as a base would list everything, so it must name files. */
  private variants(folder: string, seen: ReadonlySet<string>): Tsconfig[] {
    return this.disk
      .entries(folder)
      .files.filter((name) => /^tsconfig\..+\.json$/.test(name))
      .map((name) => absolute(folder, name))
      .filter((path) => !seen.has(path) && /"(?:include|files)"/.test(this.disk.text(path) ?? ""))
      .flatMap((path) => attempt(() => this.read(path)) ?? []);
  }

  private withDefaults(options: ts.CompilerOptions, folder: string): ts.CompilerOptions {
    const major = typeScriptMajor(this.disk, folder) ?? 5;
    if (major < 6) return withOlderDefaults(options);
    return major === 6 ? options : { ...options, target: options.target ?? ts.ScriptTarget.ESNext };
  }

  private report(path: string, error: ts.Diagnostic): void {
    if (NO_INPUTS.has(error.code)) return;
    const message = describe(error);
    if (UNKNOWN_OPTION.has(error.code) && NEWER_OPTION.test(message)) return;
    const file = relative(this.cwd, error.file?.fileName ?? path);
    const option = error.code === UNKNOWN_VALUE ? OPEN_OPTION.exec(message)?.[1] : undefined;
    if (option) {
      const value = error.file?.text.slice(error.start, (error.start ?? 0) + (error.length ?? 0));
      this.notices.add(`${file}: TypeScript has no ${option} ${value}. Going on without it.`);
      return;
    }
    if (UNKNOWN_OPTION.has(error.code) || (BASE_NOT_FOUND.has(error.code) && this.isYetToCome(message, path))) {
      this.notices.add(`${file}: ${message} Going on without it.`);
      return;
    }
    const place = error.file?.getLineAndCharacterOfPosition(error.start ?? 0);
    throw new UserError(`${file}${place ? `:${place.line + 1}:${place.character + 1}` : ""}: ${message}`);
  }

  /** Whether a missing base is one that an install or a build makes, such as `.nuxt/tsconfig.json`, and no misspelling. */
  private isYetToCome(message: string, config: string): boolean {
    const name = /'(.*)'/.exec(message)?.[1] ?? "";
    if (!name.startsWith(".") && !isAbsolute(name)) return true;
    const base = absolute(parentOf(config), name);
    const isMade = /(?:^|\/)(?:node_modules|\.[^./][^/]*)\/|generated/.test(relative(parentOf(config), base));
    return isMade || !this.disk.isFolder(parentOf(base)) || this.isRuledOut(base);
  }

  private readonly host: ts.ParseConfigHost = {
    useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
    readDirectory: (folder, extensions, excludes, includes, depth) =>
      matchFiles(
        folder,
        extensions,
        excludes,
        includes,
        ts.sys.useCaseSensitiveFileNames,
        this.cwd,
        depth,
        (path) => this.disk.entries(path),
        (path) => this.disk.realPath(path),
      ),
    fileExists: (file) => this.disk.isFile(file),
    directoryExists: (folder) => this.disk.isFolder(folder),
    realpath: (file) => this.disk.realPath(file),
    readFile: (file) => {
      const text = this.disk.text(file);
      return text && inBundledTerms(text);
    },
  };
}

/** Deno's own libraries include the language's, so without them a project may be left with no `Array`. */
function withLanguageLibrary({ options, errors }: ts.ParsedCommandLine): ts.CompilerOptions {
  const hasUnknown = errors.some((error) => error.code === UNKNOWN_VALUE && describe(error).includes("'--lib'"));
  const lib = options.lib?.filter(Boolean) ?? [];
  if (!hasUnknown) return options;
  return { ...options, lib: lib.some((name) => /^lib\.es\w+\.d\.ts$/.test(name)) ? lib : [...lib, "lib.es2022.d.ts"] };
}

export function describe(diagnostic: ts.Diagnostic): string {
  return ts.flattenDiagnosticMessageText(diagnostic.messageText, " ").replace(/\s+/g, " ");
}
