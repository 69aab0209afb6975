import { printableLines } from "./style.js";
import type { RankedFinding, Report } from "./types.js";

/** Scripts rely on these, so a finding's other fields stay out. */
const FIELDS = [
  "transform",
  "file",
  "line",
  "column",
  "endLine",
  "safety",
  "impact",
  "message",
  "assumption",
  "reason",
  "evidence",
  "chain",
  "withdrawn",
  "share",
  "selected",
] as const;

export function jsonReport({ findings, skipped }: Report): string {
  return toJson({
    version: 1,
    findings: findings.map(publicFields),
    skipped: skipped.map(({ file, reason }) => ({ file, reason })),
  });
}

function publicFields(finding: RankedFinding): object {
  return Object.fromEntries(FIELDS.map((field) => [field, finding[field]]));
}

/** `JSON.stringify` leaves some control characters raw; as escapes they parse to the same text. */
export function toJson(value: unknown): string {
  return `${printableLines(JSON.stringify(value, undefined, 2)).join("\n")}\n`;
}
