// The findings counted by transform and safety.
import { groupBy } from "../collections.js";
import { byPriority } from "../pipeline/priority.js";
import type { Safety } from "../settings.js";
import { isWorthTelling, type Report } from "./types.js";

export const SAFETIES: readonly Safety[] = ["safe", "unsafe", "manual"];

interface TallyRow {
  readonly transform: string;
  /** In the order of `SAFETIES`. */
  readonly counts: readonly number[];
}

export function tally({ findings }: Report): TallyRow[] {
  const groups = groupBy(findings.filter(isWorthTelling).sort(byPriority), ({ transform }) => transform);
  return [...groups].map(([transform, own]) => ({
    transform,
    counts: SAFETIES.map((safety) => own.filter((finding) => finding.safety === safety).length),
  }));
}
