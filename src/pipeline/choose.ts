// Picks the changes of a pass: as many as can be made together.
import { editsOverlap, NameRegistry } from "../edit/index.js";
import type { Span, TextEdit } from "../edit/types.js";
import { comparePaths } from "../project/paths.js";
import { impacts } from "../settings.js";
import { messageOf } from "../user-error.js";
import { type Change, type FileChange, type Proposal, record, type TrackedFinding } from "./change.js";
import type { FindingLog } from "./finding-log.js";
import type { Workspace } from "./workspace.js";

interface Choice {
  /** In source order. */
  readonly taken: Change[];
  /** These overlap one that was taken, and are looked for again afterwards. */
  readonly waiting: Proposal[];
}

/** The room that a change takes up in one file. */
interface Footprint extends FileChange {
  readonly transform: string;
  readonly exclusive: boolean;
  readonly own: readonly TextEdit[];
  readonly shared: readonly TextEdit[];
  readonly region?: Span;
  /** Covers the own edits, the claims and the region. */
  readonly bounds: Span;
}

export function choose(proposals: readonly Proposal[], workspace: Workspace, log: FindingLog): Choice {
  const names = new NameRegistry();
  const occupied = new Map<string, Footprint[]>();
  const choice: Choice = { taken: [], waiting: [] };
  for (const proposal of proposals.toSorted(byPrecedence)) {
    const recorded = tryToRecord(proposal, names, workspace, log);
    if (!recorded) continue;
    const footprints = [...recorded.change.files].map(([path, file]) => ({
      footprint: footprintOf(proposal, path, file),
      others: occupied.get(path) ?? (occupied.set(path, []).get(path) as Footprint[]),
    }));
    if (footprints.some(({ footprint, others }) => others.some((other) => collide(footprint, other)))) {
      choice.waiting.push(proposal);
      continue;
    }
    for (const { footprint, others } of footprints) others.push(footprint);
    recorded.reserveNames();
    choice.taken.push(recorded.change);
  }
  choice.taken.sort(byPlace);
  return choice;
}

function byPrecedence(a: Proposal, b: Proposal): number {
  return impacts.indexOf(b.report.impact) - impacts.indexOf(a.report.impact) || a.rank - b.rank || byPlace(a, b);
}

function byPlace(a: TrackedFinding, b: TrackedFinding): number {
  return comparePaths(a.path, b.path) || a.offset - b.offset;
}

function tryToRecord(
  proposal: Proposal,
  names: NameRegistry,
  workspace: Workspace,
  log: FindingLog,
): ReturnType<typeof record> | undefined {
  const { report, path } = proposal;
  try {
    const recorded = record(proposal, names, workspace.helperModules.existingFor);
    const others = [...recorded.change.files.keys()].filter((other) => other !== path);
    if (others.length > 0 && !workspace.plan.transforms[proposal.rank]?.spansFiles) {
      throw new Error("it edits a second file, but does not declare `spansFiles`");
    }
    if (others.every((other) => !workspace.plan.options.singleFile && workspace.has(other))) return recorded;
    if (report.selected) log.settle(proposal, "spansFiles");
  } catch (error) {
    log.crash(report.transform, path, error, report.line);
    log.settleAsWithdrawn(proposal, `the transform crashed: ${messageOf(error)}`);
  }
  return undefined;
}

function footprintOf({ finding, report, path: home }: Proposal, path: string, file: FileChange): Footprint {
  const own = file.edits.filter((edit) => !edit.shared);
  const region = (path === home ? finding.region : undefined) ?? (own.length > 0 ? hull(own) : undefined);
  return {
    ...file,
    transform: report.transform,
    exclusive: finding.exclusive ?? false,
    own,
    shared: file.edits.filter((edit) => edit.shared),
    region,
    bounds: hull([...own, ...file.claims, ...(region ? [region] : [])]),
  };
}

function hull(spans: readonly Span[]): Span {
  return {
    start: spans.reduce((least, { start }) => Math.min(least, start), Infinity),
    end: spans.reduce((most, { end }) => Math.max(most, end), -Infinity),
  };
}

function collide(a: Footprint, b: Footprint): boolean {
  if (anyOverlap(a.shared, b.edits) || anyOverlap(b.shared, a.own)) return true;
  return touch(a.bounds, b.bounds) && (anyOverlap(a.own, b.own) || intrudes(a, b) || intrudes(b, a));
}

function anyOverlap(some: readonly TextEdit[], others: readonly TextEdit[]): boolean {
  return some.length > 0 && some.some((edit) => others.some((other) => editsOverlap(edit, other)));
}

function intrudes(guest: Footprint, host: Footprint): boolean {
  if (host.claims.some((claim) => [...guest.own, ...guest.claims].some((span) => touch(span, claim)))) return true;
  const { region } = host;
  if (!region || (guest.transform === host.transform && !host.exclusive)) return false;
  return guest.own.some((edit) => edit.start < region.end && region.start < edit.end);
}

function touch(a: Span, b: Span): boolean {
  return a.start <= b.end && b.start <= a.end;
}
