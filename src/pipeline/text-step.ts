// Turns what a text transform does to each file into a change like any other.
import path from "node:path";
import { attempt } from "../attempt.js";
import type { ts } from "../compiler/ts.js";
import type { Span } from "../edit/types.js";
import type { Change } from "./change.js";
import { typeProblem } from "./check.js";
import type { Document } from "./document.js";
import type { FindingLog } from "./finding-log.js";
import { ignoreTestFor } from "./ignore-comments.js";
import { type Steps, waitFor } from "./steps.js";
import { editsBetween } from "./text-diff.js";
import type { TextTransform } from "./types.js";
import type { Snapshot, Workspace } from "./workspace.js";

export function* textChange(
  transform: TextTransform,
  document: Document,
  workspace: Workspace,
  log: FindingLog,
): Steps<Change | undefined> {
  const edits = editsBetween(document.text, yield* textFrom(transform, document, log));
  const isIgnored = ignoreTestFor(document.tree as ts.SourceFile, workspace.plan.known);
  // Half of a migration would not run, so a file is changed wholly or not at all.
  if (edits.some((edit) => isIgnored(transform.name, trimmed(document.text, edit)))) return undefined;
  const first = edits.find((edit) => workspace.isInScope(document.path, document.placeOf(edit)));
  if (!first) return undefined;
  const description = { safety: "safe", impact: "medium", message: transform.summary } as const;
  const tracked = log.enter(transform, document, trimmed(document.text, first), description, true);
  if (!tracked) return undefined;
  if (tracked.report.selected)
    return { ...tracked, foreign: true, files: new Map([[document.path, { edits, claims: [] }]]) };
  log.settle(tracked, "refused");
  return undefined;
}

/** New type errors are no reason to withdraw a migration, which may target an API that is not installed yet. */
export function typeNotices(
  transform: TextTransform,
  workspace: Workspace,
  before: Snapshot,
  after: Snapshot,
): string[] {
  const changed = [...after.keys()].filter((target) => after.get(target) !== before.get(target));
  if (changed.length > 0) workspace.focusOn(changed);
  for (const target of changed) {
    const problem = attempt(() => typeProblem(workspace, before, after, target));
    if (problem) return [`${transform.name} adds type errors, the first in ${workspace.nameOf(target)}: ${problem}`];
  }
  return [];
}

function* textFrom(transform: TextTransform, document: Document, log: FindingLog): Steps<string> {
  try {
    return (yield* waitFor(transform.apply(path.resolve(document.path), document.text))) ?? document.text;
  } catch (error) {
    log.crash(transform.name, document.path, error);
    return document.text;
  }
}

function trimmed(text: string, { start, end }: Span): Span {
  const code = text.slice(start, end);
  const first = end - code.trimStart().length;
  return { start: first, end: first + code.trim().length };
}
