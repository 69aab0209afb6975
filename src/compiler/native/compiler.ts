// One process of the native compiler, which has a project in each version that a run asks about.
import { attempt } from "../../attempt.js";
import { haveSameEntries } from "../../collections.js";
import type { Questions } from "../questions.js";
import { ts } from "../ts.js";
import type { NativeApi, NativeProcess, NativeProject, NativeSnapshot } from "./api.js";
import { nativeQuestions } from "./checker.js";
import { kindTranslator } from "./enums.js";

export interface Resolution {
  readonly moduleName: string;
  readonly containingDirectory: string;
  readonly resolutionMode: ts.ResolutionMode;
  readonly result: { readonly resolvedFileName: string };
}

/** A project as the bundled compiler has found it, so that both read the same files. */
export interface NativeInput {
  readonly folder: string;
  readonly options: ts.CompilerOptions;
  /** The texts of the sources, by path. */
  readonly sources: ReadonlyMap<string, string>;
  readonly resolutions: readonly Resolution[];
}

/** What the native compiler says of one of the bundled compiler's programs. */
export interface NativeView {
  questions(): Questions;
  diagnosticsIn(file: ts.SourceFile): ts.Diagnostic[];
}

type Revisions = ReadonlyMap<string, ts.SourceFile>;

interface Version {
  readonly revisions: Revisions;
  readonly libraries: string;
  readonly snapshot: NativeSnapshot;
  readonly project: NativeProject;
  /** Types have been handed out, which would die with it. */
  isHeld: boolean;
}

/** The project as it was found. */
interface Original {
  readonly snapshot: NativeSnapshot;
  readonly setup: { readonly rootFiles: readonly string[] };
}

/** A trial, and what it is compared with. */
const VERSIONS_KEPT = 2;

function layerOf(texts: Iterable<readonly [string, string]>): object {
  // A stray byte of a file is half a surrogate pair, which the pipe refuses. Its stand-in is as long.
  const files = [...texts].map(([path, text]) => [path, text.replace(/\p{Surrogate}/gu, "\uFFFD")] as const);
  return { kind: "layer", files: Object.fromEntries(files) };
}

export class NativeCompiler {
  private process?: NativeProcess;
  /** The one used last comes first. */
  private versions: Version[] = [];
  /** By their libraries, to which a declaration file that is loaded late may add. */
  private readonly originals = new Map<string, Original>();

  /** Nothing starts before the first question. */
  constructor(
    private readonly api: NativeApi,
    private readonly input: () => NativeInput,
  ) {}

  viewOf(program: ts.Program, revisions: Revisions): NativeView {
    const categoryOf = kindTranslator(this.api.DiagnosticCategory, ts.DiagnosticCategory);
    return {
      questions: () => {
        const version = this.versionFor(program, revisions);
        version.isHeld = true;
        return nativeQuestions(this.api, program, version.project);
      },
      diagnosticsIn: (file) =>
        this.versionFor(program, revisions)
          .project.program.getSemanticDiagnostics(file.fileName)
          .map(({ pos, end, code, category, text }) => ({
            file,
            start: pos,
            length: end - pos,
            code,
            category: categoryOf(category) as ts.DiagnosticCategory,
            messageText: text,
          })),
    };
  }

  close(): void {
    // It may have died, which the run has reported.
    attempt(() => this.process?.close());
  }

  private versionFor(program: ts.Program, revisions: Revisions): Version {
    const files = program.getSourceFiles().filter((file) => program.isSourceFileDefaultLibrary(file));
    const libraries = files.map(({ fileName }) => fileName).join("\n");
    const version =
      this.versions.find((each) => each.libraries === libraries && haveSameEntries(each.revisions, revisions)) ??
      this.open(libraries, files, revisions);
    const recent = [version, ...this.versions.filter((each) => each !== version)];
    const spent = recent.filter(({ isHeld }, age) => !isHeld && age >= VERSIONS_KEPT);
    for (const { snapshot } of spent) snapshot.dispose();
    this.versions = recent.filter((each) => !spent.includes(each));
    return version;
  }

  private open(libraries: string, files: readonly ts.SourceFile[], revisions: Revisions): Version {
    const original = this.originals.get(libraries) ?? this.load(files);
    this.originals.set(libraries, original);
    const { setup } = original;
    const [{ id }] = original.snapshot.operation.createdPrograms;
    const created = [...revisions.keys()].filter((path) => !setup.rootFiles.includes(path));
    const snapshot =
      revisions.size === 0
        ? original.snapshot
        : original.snapshot.update({
            fileSystem: layerOf([...revisions].map(([path, { text }]) => [path, text])),
            reconfigurePrograms:
              created.length > 0 ? [{ ...setup, id, rootFiles: [...setup.rootFiles, ...created] }] : [],
            ensurePrograms: true,
          });
    return { revisions, libraries, snapshot, project: snapshot.getProject(id), isHeld: revisions.size === 0 };
  }

  private load(libraries: readonly ts.SourceFile[]): Original {
    const { folder, options, sources, resolutions } = this.input();
    const process = (this.process ??= new this.api.API({ cwd: folder }));
    // It takes the bundled compiler's libraries: a declaration is found by its place in the text.
    const texts = [...libraries.map(({ fileName, text }) => [fileName, text] as const), ...sources];
    const compilerOptions = { ...options, configFile: undefined, noLib: true, lib: undefined };
    const moduleResolutions = { fallback: "resolve", entries: resolutions };
    const setup = {
      rootFiles: texts.map(([path]) => path),
      compilerOptions,
      options: { moduleResolver: process.createModuleResolver(compilerOptions, { moduleResolutions }) },
    };
    return { snapshot: process.createSnapshot({ createPrograms: [setup], fileSystem: layerOf(texts) }), setup };
  }
}
