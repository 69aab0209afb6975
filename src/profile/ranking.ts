// Lets a profile choose the changes and order the findings.
import type { AsyncRunOptions, ReportedFinding, RunOptions } from "../pipeline/types.js";
import { discover } from "../project/discover.js";
import { Disk } from "../project/disk.js";
import { absolute } from "../project/paths.js";
import type { RankedFinding, Report } from "../report/types.js";
import { type Impact, impacts } from "../settings.js";
import { readShares, type Shares, type SourcePosition } from "./shares.js";

export interface RankingOptions {
  readonly profiles: readonly string[];
  /** From 0 to 1. */
  readonly minShare: number;
}

const WAITING_NOTICE =
  "A CPU profile does not show waiting, so database and network findings are kept whatever their share.";

export class Ranking {
  private readonly shares: Shares;
  private readonly minShare: number;
  private readonly minImpact: Impact;
  /** These change a whole file at once, so no one function's share speaks for them. */
  private readonly exempt: readonly string[];

  constructor({ profiles, minShare }: RankingOptions, run: AsyncRunOptions) {
    this.shares = readShares(profiles, absolute(run.cwd ?? "."), projectFiles(run));
    this.minShare = minShare;
    this.minImpact = run.minImpact ?? "medium";
    this.exempt = run.textTransforms?.map(({ name }) => name) ?? [];
  }

  /** In hot code a change counts whatever its static impact. */
  runOptions(): Pick<RunOptions, "minImpact" | "select"> {
    return { minImpact: "low", select: (finding) => finding.selected && !this.objection(finding) };
  }

  shareOf(finding: SourcePosition): number {
    return this.shares.at(finding);
  }

  rank(report: Report): Report {
    const findings = report.findings.map((finding) => this.ranked(finding)).sort((a, b) => b.share - a.share);
    const keptWaiting = findings.some((finding) => finding.savesWaiting && finding.share < this.minShare);
    const notices = [...report.notices, ...this.shares.notices, ...(keptWaiting ? [WAITING_NOTICE] : [])];
    return { ...report, findings, notices, minShare: this.minShare };
  }

  private ranked(finding: RankedFinding): RankedFinding & { readonly share: number } {
    const status = finding.selected ? finding.status : (this.objection(finding) ?? finding.status);
    return { ...finding, status, share: Number(this.shareOf(finding).toFixed(4)) };
  }

  private objection(finding: Omit<ReportedFinding, "status">): "cold" | "belowImpact" | undefined {
    if (this.exempt.includes(finding.transform)) return undefined;
    if (!finding.savesWaiting) return this.shareOf(finding) < this.minShare ? "cold" : undefined;
    return impacts.indexOf(finding.impact) < impacts.indexOf(this.minImpact) ? "belowImpact" : undefined;
  }
}

/** Wider than the run: a profile that never reaches the one file named is still a profile of the project. */
function projectFiles(run: RunOptions): string[] {
  const cwd = absolute(run.cwd ?? ".");
  const { projects } = discover(new Disk(cwd), cwd, { ...run, lines: undefined });
  return projects.flatMap((project) => [...project.targets, ...project.files()]);
}
