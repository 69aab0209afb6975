// Turns what a text transform does to each file into a change like any other.
import path from "node:path";
import type { ts } from "ts-morph";
import type { Span } from "../edit/types.js";
import type { Change } from "./change.js";
import type { Document } from "./document.js";
import { ignoreTestFor } from "./ignore-comments.js";
import type { Ledger } from "./ledger.js";
import { type Steps, waitFor } from "./steps.js";
import { editsBetween } from "./text-diff.js";
import type { TextTransform } from "./types.js";
import type { Workspace } from "./workspace.js";

export function* textChange(
  transform: TextTransform,
  document: Document,
  workspace: Workspace,
  ledger: Ledger,
): Steps<Change | undefined> {
  const edits = editsBetween(document.text, yield* resultOf(transform, document, ledger));
  const isIgnored = ignoreTestFor(document.tree as ts.SourceFile, workspace.plan.known);
  // Half of a migration would not run, so a file is changed wholly or not at all.
  if (edits.some((edit) => isIgnored(transform.name, trimmed(document.text, edit)))) return undefined;
  const first = edits.find((edit) => workspace.isInScope(document.path, document.placeOf(edit)));
  if (!first) return undefined;
  const description = { safety: "safe", impact: "medium", message: transform.summary } as const;
  const sighting = ledger.enter(transform, document, trimmed(document.text, first), description, true);
  if (!sighting) return undefined;
  if (sighting.report.selected)
    return { ...sighting, foreign: true, files: new Map([[document.path, { edits, claims: [] }]]) };
  ledger.settle(sighting, "refused");
  return undefined;
}

function* resultOf(transform: TextTransform, document: Document, ledger: Ledger): Steps<string> {
  try {
    return (yield* waitFor(transform.apply(path.resolve(document.path), document.text))) ?? document.text;
  } catch (error) {
    ledger.crash(transform.name, document.path, error);
    return document.text;
  }
}

function trimmed(text: string, { start, end }: Span): Span {
  const code = text.slice(start, end);
  const first = end - code.trimStart().length;
  return { start: first, end: first + code.trim().length };
}
