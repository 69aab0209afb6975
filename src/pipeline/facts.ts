// The questions about a project that a file's findings rest on, and their answers in this run.
import { globalFilesOf } from "../compiler/on-demand.js";
import type { ts } from "../compiler/ts.js";
import { memoised, weaklyMemoised } from "../memo.js";
import { askAgain, digestOf, fs } from "../observed-fs.js";
import { isDependencyPath } from "../project/source-names.js";
import type { FollowedImport, ImportTrail, LookupTrail } from "../project/trail.js";
import type { Workspace } from "./workspace.js";

type Fact =
  | readonly [kind: "file" | "lines", path: string]
  | readonly [kind: "import", importer: string, name: string, mode: NonNullable<ts.ResolutionMode> | null]
  | readonly [kind: "index", key: string, limit: number | null]
  | readonly [kind: "search", source: string, flags: string]
  | readonly [kind: "disk", question: string];

export function question(...fact: Fact): string {
  return JSON.stringify(fact);
}

export class Facts {
  private readonly answers = new Map<string, string>();

  constructor(private readonly workspace: Workspace) {}

  answer(asked: string): string {
    let answer = this.answers.get(asked);
    if (answer === undefined) this.answers.set(asked, (answer = this.workOut(JSON.parse(asked) as Fact)));
    return answer;
  }

  /** Which files declare globals, and in what order: that of merged overloads goes by it. */
  readonly globalsOf = weaklyMemoised((program: ts.Program): { paths: string[]; digest: string } => {
    const paths = globalFilesOf(program).map(({ fileName }) => fileName);
    return { paths, digest: digestOf(paths.join("\0")) };
  });

  /**
   * An analysis gets from some files to others through an import that the checker follows, or through a lookup. Every
   * lookup since it began counts, also one for an earlier file. The cheapest questions come first.
   */
  questionsBehind(paths: readonly string[], imports: ImportTrail, trails: readonly LookupTrail[]): string[] {
    const reached = new Set([...paths, ...trails.flatMap(({ loaded }) => [...loaded])]);
    const followed: string[] = [];
    for (const importer of reached) {
      for (const each of imports.byImporter.get(importer)?.values() ?? []) {
        followed.push(this.importQuestion(each, importer));
        if (each.target !== undefined) reached.add(each.target);
      }
    }
    const lookups = trails.flatMap((trail) => [...trail.lookups]);
    for (const [, lookup] of lookups) for (const path of lookup.paths) reached.add(path);
    return [
      ...[...reached].map(this.fileQuestion),
      ...followed,
      ...trails.flatMap(({ searches }) =>
        [...searches.values()].map(({ source, flags }) => question("search", source, flags)),
      ),
      ...lookups.map(([key, lookup]) => question("index", key, lookup.isComplete ? null : lookup.paths.length)),
    ];
  }

  // Most questions come up for most files, and spelling them anew would take longer than judging.
  private readonly fileQuestion = memoised((path: string): string => question("file", path));
  private readonly importQuestions = new WeakMap<FollowedImport, string>();

  private importQuestion(followed: FollowedImport, importer: string): string {
    const asked =
      this.importQuestions.get(followed) ?? question("import", importer, followed.name, followed.mode ?? null);
    this.importQuestions.set(followed, asked);
    return asked;
  }

  private workOut(fact: Fact): string {
    const { loader, plan, nameOf } = this.workspace;
    const digest = (value: unknown): string => digestOf(JSON.stringify(value ?? null));
    switch (fact[0]) {
      case "file": {
        const [, path] = fact;
        return digest([plan.disk.digest(path), loader.resolver.formatOf(path), isDependencyPath(path) || nameOf(path)]);
      }
      case "lines":
        return digest(plan.lines?.get(fact[1]));
      case "import":
        return digest(loader.resolver.resolve(fact[2], fact[1], fact[3] ?? undefined).resolvedModule);
      case "index":
        return digest(firstOf(loader.index.pathsUnder(fact[1]), fact[2] ?? Infinity));
      case "search":
        return digest(loader.index.pathsMatching(new RegExp(fact[1], fact[2])));
      case "disk": {
        const answer = askAgain(fact[1]);
        // The result of the whole run rests on it too.
        fs.note(fact[1], answer);
        return answer;
      }
    }
  }
}

function firstOf(paths: Iterable<string>, limit: number): string[] {
  const first: string[] = [];
  for (const path of paths) if (first.push(path) >= limit) break;
  return first;
}

/** Questions with their answers. An entry names those that it rests on by their indexes. */
export type StoredFacts = readonly (readonly [question: string, answer: string])[];

/** Checks an earlier run's facts, and collects those to store for the next. */
export class FactTable {
  private readonly verdicts: boolean[] = [];
  private readonly newIndexes: number[] = [];
  private readonly indexes = new Map<string, number>();

  constructor(
    private readonly facts: Facts,
    private readonly old: StoredFacts,
  ) {}

  hold(oldIndexes: Uint32Array): boolean {
    const isTrue = ([asked, answer]: StoredFacts[number]): boolean => this.facts.answer(asked) === answer;
    return oldIndexes.every((index) => (this.verdicts[index] ??= isTrue(this.old[index] as StoredFacts[number])));
  }

  carryOver(oldIndexes: Uint32Array): Uint32Array {
    return oldIndexes.map((index) => (this.newIndexes[index] ??= this.indexOf(this.old[index]?.[0] as string)));
  }

  add(questions: readonly string[]): Uint32Array {
    return Uint32Array.from(new Set(questions), (asked) => this.indexOf(asked));
  }

  stored(): StoredFacts {
    return [...this.indexes.keys()].map((asked) => [asked, this.facts.answer(asked)]);
  }

  private indexOf(asked: string): number {
    if (!this.indexes.has(asked)) this.indexes.set(asked, this.indexes.size);
    return this.indexes.get(asked) as number;
  }
}
