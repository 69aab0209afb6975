// Each finding's change on its own, against the file as it was found.
import path from "node:path";
import type { ts } from "../compiler/ts.js";
import { NameRegistry, orderEdits, removeOrphans } from "../edit/index.js";
import { bisectFailingChanges } from "./bisect-changes.js";
import { type Change, isProposal, type Proposal, record, type TrackedFinding } from "./change.js";
import { choose } from "./choose.js";
import type { FindingLog } from "./finding-log.js";
import type { FileFix } from "./types.js";
import type { Snapshot, Workspace } from "./workspace.js";

const UNCHANGED: Snapshot = new Map();

/** Those that get a fix: all, or all that reach the least impact, whichever is within the limit. */
export function notableAmong(allTracked: readonly TrackedFinding[], limit = 0): readonly TrackedFinding[] {
  const notable = allTracked.filter(({ report }) => report.status !== "belowImpact");
  return [allTracked, notable].find(({ length }) => length <= limit) ?? [];
}

export function wantingFixes(allTracked: readonly TrackedFinding[], limit?: number): Proposal[] {
  return notableAmong(allTracked, limit).filter(isProposal);
}

/** `checked` holds the ids of changes that have passed already. The others are checked, as many at once as fit. */
export function recordFixes(
  workspace: Workspace,
  log: FindingLog,
  proposals: readonly Proposal[],
  checked: ReadonlySet<string>,
): void {
  const passed = new Set(checked);
  let unchecked = proposals.filter(({ report }) => !passed.has(report.id) && !log.isSettled(report.id));
  while (unchecked.length > 0) {
    const { taken, waiting } = choose(unchecked, workspace, log);
    for (const { report } of bisectFailingChanges(workspace, log, UNCHANGED, taken)) passed.add(report.id);
    unchecked = waiting;
  }
  for (const proposal of proposals.filter(({ report }) => passed.has(report.id))) {
    const { change } = record(proposal, new NameRegistry(), workspace.helperModules.existingFor);
    log.fixes.set(proposal.report.id, fixOf(workspace, change));
  }
}

function fixOf(workspace: Workspace, change: Change): FileFix[] {
  return [...change.files].map(([target, { edits }]) => {
    const original = workspace.document(UNCHANGED, target);
    const complete = orderEdits(removeOrphans(original.tree as ts.SourceFile, edits));
    return {
      path: path.resolve(target),
      file: workspace.nameOf(target),
      before: original.text,
      edits: complete.map(({ start, end, text }) => ({ start, end, text })),
    };
  });
}
