// A finding on its way to being applied.
import type { ts } from "../compiler/ts.js";
import { type NameRegistry, recordChange } from "../edit/index.js";
import type { HelperModuleFinder, PastedHelper, Span } from "../edit/types.js";
import type { Finding } from "../transform.js";
import type { TracedEdit } from "./document.js";
import type { ReportedFinding } from "./types.js";

/** What is reported of a finding, with what the pipeline needs to follow it. */
export interface TrackedFinding {
  readonly report: ReportedFinding;
  readonly path: string;
  /** In the file as it was found. */
  readonly place: Span;
  /** In the text of this pass. */
  readonly offset: number;
  readonly once?: string;
}

export interface Proposal extends TrackedFinding {
  readonly finding: Exclude<Finding, { safety: "manual" }>;
  /** Its transform's place in the list. */
  readonly rank: number;
}

export interface FileChange {
  readonly edits: readonly TracedEdit[];
  /** Code that it re-indents, which no other change may touch. */
  readonly claims: readonly Span[];
  readonly helpers?: readonly PastedHelper[];
}

/** Holds no nodes, so that it keeps no program alive. */
export interface Change extends TrackedFinding {
  /** By path. */
  readonly files: ReadonlyMap<string, FileChange>;
  /** Made by a text transform, which is free to change types. */
  readonly foreign?: boolean;
}

export function isProposal(tracked: TrackedFinding): tracked is Proposal {
  return "finding" in tracked;
}

export function record(
  proposal: Proposal,
  names: NameRegistry,
  moduleFor?: HelperModuleFinder,
): { change: Change; reserveNames: () => void } {
  const { finding, report, path, place, offset } = proposal;
  const recorded = recordChange(finding.node.getSourceFile(), finding.rewrite, names, moduleFor);
  const cause = { path, place };
  const traced = ([file, { edits, ...rest }]: readonly [ts.SourceFile, FileChange]): [string, FileChange] => [
    file.fileName,
    { edits: edits.map((edit) => ({ ...edit, cause })), ...rest },
  ];
  const files = new Map([...recorded.files].filter(([, { edits }]) => edits.length > 0).map(traced));
  if (files.size === 0) throw new Error("its rewrite made no edit");
  return { change: { report, path, place, offset, files }, reserveNames: () => recorded.reserveNames() };
}
