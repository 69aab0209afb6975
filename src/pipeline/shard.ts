// Splits the work into disjoint parts whose patches, together, are the whole run's.
import { attempt } from "../attempt.js";
import { connect } from "../collections.js";
import { NameRegistry } from "../edit/index.js";
import type { Project } from "../project/discover.js";
import { comparePaths } from "../project/paths.js";
import { isProposal, record } from "./change.js";
import { type FileCandidates, Finder } from "./find.js";
import { FindingLog } from "./finding-log.js";
import type { Shard } from "./types.js";
import type { Workspace } from "./workspace.js";

/** A project, or the part of one that falls to this shard. */
export interface Task {
  readonly project: Project;
  readonly targets: readonly string[];
  /** Of the projects in its folder, it has the most files. */
  readonly leadsFolder: boolean;
}

/**
 * Each shard gets a run of equally many files, in project order, so that few projects are loaded by two shards.
 * Sizes would split more evenly, but they differ between checkouts, and change once another shard has written.
 */
export function tasksOf(projects: readonly Project[], { index, count }: Shard = { index: 1, count: 1 }): Task[] {
  const total = projects.reduce((sum, { targets }) => sum + targets.length, 0);
  const [first, end] = [Math.ceil((total * (index - 1)) / count), Math.ceil((total * index) / count)];
  const leaders = new Map(
    projects.toSorted((a, b) => a.targets.length - b.targets.length).map((each) => [each.folder, each]),
  );
  let offset = 0;
  return projects.flatMap((project) => {
    const targets = project.targets.slice(Math.max(first - offset, 0), Math.max(end - offset, 0));
    offset += project.targets.length;
    return targets.length > 0 ? [{ project, targets, leadsFolder: leaders.get(project.folder) === project }] : [];
  });
}

export function filesIn(tasks: readonly Task[]): number {
  return tasks.reduce((sum, { targets }) => sum + targets.length, 0);
}

/**
 * Narrows the workspace to a task's part of its project. Files that share a change go with the first of them. The
 * program stays that of the whole project, since what the analysis can prove depends on what it sees.
 */
export function narrowTo(workspace: Workspace, { project, targets }: Task): void {
  const finder = new Finder(workspace, new FindingLog(workspace));
  const candidateFiles = finder.candidateFiles(new Map(), workspace.paths());
  workspace.focusOn(candidateFiles.map(({ document }) => document.path));
  const joined = connect(filesOfSpanningChanges(workspace, finder, candidateFiles));
  const own = new Set(targets);
  const leaderOf = (path: string): string => [...(joined.get(path) ?? [path])].sort(comparePaths)[0] as string;
  workspace.keepOnly(project.targets.filter((path) => own.has(leaderOf(path))));
}

function filesOfSpanningChanges(
  workspace: Workspace,
  finder: Finder,
  candidateFiles: readonly FileCandidates[],
): string[][] {
  const spanning = candidateFiles.flatMap(({ document, list }) => {
    const candidates = new Map([...list().candidates].filter(([{ spansFiles }]) => spansFiles));
    return candidates.size > 0 ? [{ document, list: () => ({ ...list(), candidates }) }] : [];
  });
  return finder
    .inspect(new Map(), spanning)
    .filter(isProposal)
    .filter(({ report }) => report.selected)
    .map((proposal) => [
      proposal.path,
      ...(attempt(() => record(proposal, new NameRegistry()))?.change.files.keys() ?? []),
    ])
    .filter((paths) => paths.every((path) => workspace.has(path)));
}
