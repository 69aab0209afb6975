// The questions about a project that a file's findings rest on, and their answers in this run.
import { globalFilesOf } from "../compiler/on-demand.js";
import type { ts } from "../compiler/ts.js";
import { weaklyMemoised } from "../memo.js";
import { askAgain, digestOf, fs } from "../observed-fs.js";
import { isDependencyPath } from "../project/source-names.js";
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
        return digest(loader.pathsUnder(fact[1], fact[2] ?? Infinity));
      case "search":
        return digest(loader.pathsMatching(new RegExp(fact[1], fact[2])));
      case "disk": {
        const answer = askAgain(fact[1]);
        // The result of the whole run rests on it too.
        fs.note(fact[1], answer);
        return answer;
      }
    }
  }
}
