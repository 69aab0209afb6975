// What a project's passes have done, as plain data that a later run can do again without a checker.
import { digestOf } from "../observed-fs.js";
import type { Change } from "./change.js";
import type { LogExtract } from "./finding-log.js";
import type { Snapshot, Workspace } from "./workspace.js";

export interface Rewrites {
  /** The files in which the first look selected a finding. */
  readonly starters: readonly string[];
  /** The changes that each pass applied. */
  readonly passes: readonly (readonly Change[])[];
  /** For the starters, and the other files that were changed. */
  readonly log: LogExtract;
}

/** A digest of what shapes a change beside the analysis: which files may be edited, and where helpers come from. */
export function settingOf(workspace: Workspace, { passes, log }: Rewrites): string {
  const snapshots: Snapshot[] = [new Map()];
  for (const changes of passes) snapshots.push(workspace.apply(snapshots.at(-1) as Snapshot, changes));
  const helpers = snapshots.flatMap((snapshot) =>
    [...log.open.keys()].map((path) => {
      const { tree } = workspace.document(snapshot, path);
      const existing = tree && workspace.helperModules.existingFor(tree);
      return existing && [existing.specifier, existing.module.fileName, existing.module.text];
    }),
  );
  return digestOf(JSON.stringify([workspace.paths(), helpers]));
}
