// A transform as an ESLint rule.
import type { AST, Rule, SourceCode } from "eslint";
import { applyEdits } from "../../edit/apply.js";
import type { TextEdit } from "../../edit/types.js";
import { splitLines } from "../../git/lines.js";
import type { ReportedFinding } from "../../pipeline/types.js";
import { isWorthTelling } from "../../report/types.js";
import type { Transform } from "../../transform.js";
import { type Found, signUp } from "./findings.js";

const messages = {
  safe: "{{message}}",
  unsafe: "{{message}} ({{assumption}})",
  manual: "{{message}}. {{reason}}",
  commandOnly: "{{message}} (run codemod on the project to apply this)",
  apply: "Apply the change, which {{assumption}}",
  crash: "This transform crashed, which is a bug in perf-codemod: {{reason}}",
};

/** ESLint also ends a line at U+2028, so its lines may not be the finding's. */
function locator(sourceCode: SourceCode): (finding: ReportedFinding) => AST.SourceLocation {
  let next = 0;
  const starts = splitLines(sourceCode.text).map((line) => (next += line.length) - line.length);
  const at = (line: number, column: number): AST.SourceLocation["start"] =>
    sourceCode.getLocFromIndex((starts[line - 1] ?? next) + column - 1);
  return ({ line, column, endLine, endColumn }) => ({ start: at(line, column), end: at(endLine, endColumn) });
}

function hullOf(edits: readonly TextEdit[]): AST.Range {
  return [edits[0]?.start ?? 0, edits.at(-1)?.end ?? 0];
}

/**
 * ESLint applies at once all fixes that do not overlap, and two of ours that were each worked out alone may both declare
 * `rate`. So a fix claims its outermost function, or else the file, and the other waits for ESLint's next pass.
 */
function claimOf(edits: readonly TextEdit[], sourceCode: SourceCode): AST.Range {
  const [start, end] = hullOf(edits);
  const node = sourceCode.getNodeByRangeIndex(start);
  const outermost = (node ? sourceCode.getAncestors(node) : [])
    .concat(node ?? [])
    .find(({ type, range }) => type.includes("Function") && range && range[0] < start && end <= range[1]);
  return outermost?.range ?? [0, sourceCode.text.length];
}

function fixOver(range: AST.Range, edits: readonly TextEdit[], { text }: SourceCode): Rule.ReportFixer {
  return () => ({ range, text: applyEdits(text.slice(0, range[1]), edits).slice(range[0]) });
}

function describe(
  finding: ReportedFinding,
  sourceCode: SourceCode,
): Partial<Rule.ReportDescriptorOptions> & { messageId: string } {
  const { safety, message, assumption = "", reason = "", fix } = finding;
  const data = { message, assumption, reason };
  if (safety === "manual") return { messageId: safety, data };
  const edits = fix?.length === 1 ? fix[0]?.edits : undefined;
  if (!edits) return { messageId: "commandOnly", data };
  const over = (range: AST.Range): Rule.ReportFixer => fixOver(range, edits, sourceCode);
  if (safety === "safe") return { messageId: safety, data, fix: over(claimOf(edits, sourceCode)) };
  return { messageId: safety, data, suggest: [{ messageId: "apply", data, fix: over(hullOf(edits)) }] };
}

function report({ findings, crashes }: Found, context: Rule.RuleContext): void {
  for (const { line = 1, reason } of crashes) {
    context.report({ loc: { line, column: 0 }, messageId: "crash", data: { reason } });
  }
  if (findings.length === 0) return;
  const locate = locator(context.sourceCode);
  for (const finding of findings.filter(isWorthTelling)) {
    context.report({ loc: locate(finding), ...describe(finding, context.sourceCode) });
  }
}

export function ruleFor({ name, summary }: Transform): Rule.RuleModule {
  return {
    meta: {
      type: "suggestion",
      docs: { description: summary },
      fixable: "code",
      hasSuggestions: true,
      schema: [],
      messages,
    },
    create(context) {
      const found = signUp(context, name);
      return { "Program:exit": () => report(found(), context) };
    },
  };
}
