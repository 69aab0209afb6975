// What has become of each finding of a project.
import path from "node:path";
import type { Span } from "../edit/types.js";
import { type Impact, impacts, type Safety } from "../settings.js";
import { messageOf } from "../user-error.js";
import type { TrackedFinding } from "./change.js";
import type { Document } from "./document.js";
import { ratedInFile } from "./support-files.js";
import type { ChainStep, Fault, FileFix, ReportedFinding, Status } from "./types.js";
import type { Workspace } from "./workspace.js";

interface Description {
  readonly safety: Safety;
  readonly impact: Impact;
  readonly message: string;
  readonly assumption?: string;
  readonly reason?: string;
  readonly once?: string;
  readonly evidence?: readonly string[];
  readonly chain?: readonly ChainStep[];
}

interface Author {
  readonly name: string;
  readonly summary: string;
  readonly savesWaiting?: boolean;
}

export interface Entry {
  readonly report: ReportedFinding;
  readonly once?: string;
}

export interface LogExtract {
  readonly settled: ReadonlyMap<string, Entry>;
  readonly open: ReadonlyMap<string, ReadonlyMap<string, Entry>>;
}

const CODE_LENGTH = 200;

export class FindingLog {
  readonly withdrawn: Fault[] = [];
  readonly crashes: Fault[] = [];
  readonly fixes = new Map<string, readonly FileFix[]>();
  /** Findings whose fate is final, by id. */
  private readonly settled = new Map<string, Entry>();
  /** By path and id, what the last look at a file found. An applied change may have done away with earlier ones. */
  private readonly open = new Map<string, Map<string, Entry>>();
  private readonly repeats = new Map<string, number>();

  constructor(private readonly workspace: Workspace) {}

  startLook(target: string): void {
    this.open.set(target, new Map());
    this.repeats.clear();
  }

  /** Enters what an earlier run found in a file. */
  restore(target: string, findings: readonly TrackedFinding[]): void {
    this.open.set(target, new Map(findings.map(({ report, once }) => [report.id, { report, once }])));
  }

  /** All that is settled, and what is open in some files. */
  extract(targets: readonly string[]): LogExtract {
    return {
      settled: new Map(this.settled),
      open: new Map(targets.map((each) => [each, new Map(this.open.get(each))])),
    };
  }

  restoreExtract({ settled, open }: LogExtract): void {
    for (const [id, entry] of settled) this.settled.set(id, entry);
    for (const [target, entries] of open) this.open.set(target, new Map(entries));
  }

  /** Enters a finding, unless it was turned down or withdrawn before. */
  enter(
    author: Author,
    document: Document,
    span: Span,
    found: Description,
    forced = false,
  ): TrackedFinding | undefined {
    const place = document.placeOf(span);
    const id = this.idFor(`${author.name}:${this.workspace.nameOf(document.path)}:${place.start}-${place.end}`);
    if (this.settled.has(id)) return undefined;
    const rated = forced ? found : ratedInFile(this.workspace.plan, author.name, document.path, found);
    const { safety, impact, message, assumption, reason, evidence = [], chain = [] } = rated;
    const status = forced ? "selected" : this.statusOf(rated);
    const report = this.select({
      id,
      transform: author.name,
      summary: author.summary,
      savesWaiting: author.savesWaiting ?? false,
      ...this.locate(document.original, place),
      safety,
      impact,
      message,
      ...(safety === "unsafe" && { assumption }),
      ...(safety === "manual" && { reason }),
      ...(evidence.length > 0 && { evidence }),
      ...(chain.length > 0 && { chain }),
      selected: status === "selected",
      status,
    });
    const once = found.once && `${author.name}:${found.once}`;
    this.open.get(document.path)?.set(id, { report, once });
    return { report, path: document.path, place, offset: span.start, once };
  }

  /** A transform may come back to a place that it has changed, or find two things there. */
  private idFor(base: string): string {
    for (let repeat = this.repeats.get(base) ?? 0; ; repeat++) {
      const id = repeat === 0 ? base : `${base}+${repeat}`;
      if (this.settled.get(id)?.report.selected) continue;
      this.repeats.set(base, repeat + 1);
      return id;
    }
  }

  private statusOf({ safety, impact }: Description): Status {
    const { minImpact = "medium", unsafe } = this.workspace.plan.options;
    if (impacts.indexOf(impact) < impacts.indexOf(minImpact)) return "belowImpact";
    return safety === "safe" || (safety === "unsafe" && unsafe) ? "selected" : safety;
  }

  private select(report: ReportedFinding): ReportedFinding {
    const { select } = this.workspace.plan.options;
    if (!select || report.safety === "manual" || select(report) === report.selected) return report;
    return withStatus(report, report.selected ? "refused" : "selected");
  }

  private locate(original: Document, { start, end }: Span): Pick<ReportedFinding, Located> {
    const lines = this.workspace.linesOf(original.path);
    const { line: endLine, column: endColumn } = lines.position(end);
    const names = { path: path.resolve(original.path), file: this.workspace.nameOf(original.path) };
    const code = original.text.slice(start, Math.min(end, start + CODE_LENGTH));
    return { ...names, ...lines.position(start), endLine, endColumn, code };
  }

  isSettled(id: string): boolean {
    return this.settled.has(id);
  }

  settle({ report, path: target }: TrackedFinding, status: Status): void {
    this.open.get(target)?.delete(report.id);
    this.settled.set(report.id, { report: withStatus(report, status) });
  }

  /** Turns down the selected findings that the run did not get to. */
  refuseOpen(): void {
    for (const entries of this.open.values()) {
      for (const [id, { report }] of entries) {
        if (report.selected) entries.set(id, { report: withStatus(report, "refused") });
      }
    }
  }

  /** For a fault that is told elsewhere, as a crash is. */
  settleAsWithdrawn(tracked: TrackedFinding, reason: string): void {
    this.settle({ ...tracked, report: { ...tracked.report, withdrawn: reason } }, "withdrawn");
  }

  withdraw(tracked: TrackedFinding, reason: string): void {
    const { transform, file, line } = tracked.report;
    this.settleAsWithdrawn(tracked, reason);
    this.withdrawn.push({ transform, file, line, reason });
  }

  crash(transform: string, target: string, error: unknown, line?: number): void {
    const file = this.workspace.nameOf(target);
    const reason = messageOf(error);
    const stack = error instanceof Error ? error.stack : undefined;
    const isKnown = this.crashes.some(
      (old) => old.transform === transform && old.file === file && old.reason === reason,
    );
    if (!isKnown) this.crashes.push({ transform, file, line, reason, stack });
  }

  entries(): Entry[] {
    const open = [...this.open.values()].flatMap((entries) => [...entries.values()]);
    return [...this.settled.values(), ...open].map(({ report, once }) => {
      const fix = report.status === "withdrawn" ? undefined : this.fixes.get(report.id);
      return { report: fix ? { ...report, fix } : report, once };
    });
  }
}

type Located = "path" | "file" | "line" | "column" | "endLine" | "endColumn" | "code";

function withStatus(report: ReportedFinding, status: Status): ReportedFinding {
  return { ...report, status, selected: status === "selected" };
}
