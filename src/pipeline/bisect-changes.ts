// Finds the changes that fail the check, so that each is withdrawn alone.
import { connect, groupBy } from "../collections.js";
import { messageOf } from "../user-error.js";
import type { Change } from "./change.js";
import { syntaxProblem, typeProblem } from "./check.js";
import type { FindingLog } from "./finding-log.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** The changes to some files that no other change edits. All groups are bisected at once, with one program a round. */
interface Group {
  readonly paths: ReadonlySet<string>;
  readonly kept: Change[];
  readonly untried: Change[][];
}

/** Gives the changes that pass together, in the order given. */
export function bisectFailingChanges(
  workspace: Workspace,
  log: FindingLog,
  base: Snapshot,
  changes: readonly Change[],
): Change[] {
  const groups = groupsOf(changes);
  for (let open = groups; open.length > 0; open = open.filter(({ untried }) => untried.length > 0)) {
    const problems = tryNextBatches(workspace, base, groups, changes);
    for (const group of open) {
      const batch = group.untried.shift() as Change[];
      const problem = problems.get(group);
      const half = Math.ceil(batch.length / 2);
      if (problem === undefined) group.kept.push(...batch);
      else if (batch.length === 1) log.withdraw(batch[0] as Change, problem);
      else group.untried.unshift(batch.slice(0, half), batch.slice(half));
    }
  }
  const kept = new Set(groups.flatMap((group) => group.kept));
  return changes.filter((change) => kept.has(change));
}

function groupsOf(changes: readonly Change[]): Group[] {
  const joined = connect(changes.map(({ files }) => files.keys()));
  const batches = groupBy(changes, ({ files: [first] }) => joined.get(first?.[0] ?? "") as ReadonlySet<string>);
  return [...batches].map(([paths, batch]) => ({ paths, kept: [], untried: [batch] }));
}

function tryNextBatches(
  workspace: Workspace,
  base: Snapshot,
  groups: readonly Group[],
  order: readonly Change[],
): Map<Group, string> {
  const problems = new Map<Group, string>();
  const trialOf = (some: readonly Group[]): Snapshot => {
    const tried = new Set(some.flatMap(({ kept, untried }) => [...kept, ...(untried[0] ?? [])]));
    return workspace.apply(
      base,
      order.filter((change) => tried.has(change)),
    );
  };
  const test = (group: Group, problemIn: (path: string) => string | undefined): void => {
    const problem = firstProblem(group.paths, problemIn);
    if (problem !== undefined) problems.set(group, problem);
  };
  const open = groups.filter(({ untried }) => untried.length > 0);
  for (const group of open) test(group, (path) => syntaxProblem(workspace, workspace.document(trialOf([group]), path)));

  const typed = open.filter((group) => !problems.has(group) && !group.untried[0]?.[0]?.foreign);
  const draft = trialOf(groups.filter((group) => !problems.has(group)));
  for (const group of typed) test(group, (path) => typeProblem(workspace, base, draft, path));
  return problems;
}

export function firstProblem(
  paths: Iterable<string>,
  problemIn: (path: string) => string | undefined,
): string | undefined {
  try {
    for (const path of paths) {
      const problem = problemIn(path);
      if (problem !== undefined) return problem;
    }
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
