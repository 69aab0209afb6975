// The order in which findings are put to a person, in a report and in a review.
import { impacts } from "../settings.js";
import type { ReportedFinding } from "./types.js";

type Ranked = Pick<ReportedFinding, "savesWaiting" | "safety" | "impact"> & { readonly share?: number };

const SAFETIES = ["safe", "unsafe", "manual"];

/** Round trips first, whatever their safety; then the safe, the unsafe and the manual. In each, the weightiest first. */
export function byPriority(a: Ranked, b: Ranked): number {
  return groupOf(a) - groupOf(b) || weightOf(b) - weightOf(a);
}

function groupOf({ savesWaiting, safety }: Ranked): number {
  return savesWaiting ? -1 : SAFETIES.indexOf(safety);
}

/** A CPU profile says nothing of waiting. */
function weightOf({ share, savesWaiting, impact }: Ranked): number {
  return share === undefined || savesWaiting ? 1 + impacts.indexOf(impact) : share;
}
