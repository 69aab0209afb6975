// Turns a log call and its remedy into a finding.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  canSkip,
  Cost,
  effectsOf,
  freshnessOf,
  isCertain,
  kindOf,
  losesNarrowingInClosure,
  mention,
  rate,
  siblingsOf,
} from "../../src/analysis/index.js";
import type { Editor } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { argumentsOf, placeOf } from "./calls.js";
import { isGuarded } from "./level-test.js";
import { type LogCall, PLAIN, type Remedy } from "./model.js";
import { type Waste, wasteOf } from "./waste.js";

type RemedyOf<Kind> = Extract<Remedy, { kind: Kind }>;

/** A finding, and what it takes to share its `if` with the next statement's. */
export interface Proposal {
  readonly finding: Finding;
  readonly guard?: { readonly statement: ts.Statement; readonly write: RemedyOf<"test">["write"] };
}

function observe(
  { level }: LogCall,
  { node, description, impact }: Waste,
  cure: string,
): Pick<Finding, "node" | "impact" | "message"> {
  return { node, impact, message: `${description} even when ${level} logging is off${cure}` };
}

/** The test names the logger a second time. */
function canNameTwice(analysis: Analysis, logger: ts.Expression): boolean {
  const effects = effectsOf(analysis, logger);
  const isLookup = effects.cost <= Cost.lookup && effects.opaque.length + effects.suspends.length === 0;
  return isLookup && canSkip(analysis, effects).conflict === undefined && !/fresh/i.test(freshnessOf(analysis, logger));
}

function testProposal(
  analysis: Analysis,
  log: LogCall,
  waste: Waste,
  { write, proof, returnsNothing }: RemedyOf<"test">,
): Proposal | undefined {
  const place = placeOf(analysis, log.call, returnsNothing);
  const rating = rate(allOf(proof, waste.proof));
  if (!place || !rating) return undefined;
  if (log.logger && !ts.isIdentifier(log.logger) && !canNameTwice(analysis, log.logger)) {
    const reason = `The level test would evaluate ${mention(log.logger)} twice. Keep the logger in a variable, and this is rewritten for you.`;
    return waste.impact === "low"
      ? undefined
      : { finding: { ...observe(log, waste, ""), safety: "manual", reason, once: `twice ${log.logger.getText()}` } };
  }
  const rewrite = (editor: Editor): void => {
    if (!ts.isBinaryExpression(place.parent)) return editor.enclose(place, `if (${write(editor)})`);
    const test = write(editor);
    editor.replace(place, `${/\|\||\?[^.]/.test(test) ? `(${test})` : test} && ${editor.copy(place)}`);
  };
  const finding = { ...observe(log, waste, "; test the level first"), ...rating, rewrite };
  return { finding, guard: ts.isStatement(place) ? { statement: place, write } : undefined };
}

function thunkProposal(analysis: Analysis, log: LogCall, { proof }: RemedyOf<"thunk">): Proposal | undefined {
  const [message] = argumentsOf(log.call);
  const waste = message && wasteOf(analysis, [message]);
  const rating = waste && rate(allOf(proof, waste.proof));
  if (!waste || !rating || kindOf(analysis, message) !== "string" || losesNarrowingInClosure(analysis, message))
    return undefined;
  // The other arguments would now be evaluated first.
  if (!isCertain(canSkip(analysis, effectsOf(analysis, argumentsOf(log.call).slice(1))))) return undefined;
  const rewrite = (editor: Editor): void => editor.replace(message, `() => ${editor.copy(message)}`);
  return { finding: { ...observe(log, waste, "; pass a function that builds it"), ...rating, rewrite } };
}

export function propose(analysis: Analysis, log: LogCall, remedy: Remedy): Proposal | undefined {
  if (isGuarded(analysis, log, remedy.kind === "test" ? remedy.write(PLAIN) : undefined)) return undefined;
  if (remedy.kind === "thunk") return thunkProposal(analysis, log, remedy);
  const waste = wasteOf(analysis, argumentsOf(log.call));
  if (!waste) return undefined;
  if (remedy.kind === "test") return testProposal(analysis, log, waste, remedy);
  const { reason, once } = remedy;
  return waste.impact === "low"
    ? undefined
    : { finding: { ...observe(log, waste, ""), safety: "manual", reason, once } };
}

function sharesTest(first: Proposal, next: Proposal): boolean {
  if (!first.guard || !next.guard) return false;
  const siblings = siblingsOf(first.guard.statement) ?? [];
  const ratingOf = ({ finding }: Proposal): string =>
    `${finding.impact} ${"assumption" in finding ? finding.assumption : ""}`;
  const isNext = siblings[siblings.indexOf(first.guard.statement) + 1] === next.guard.statement;
  return isNext && ratingOf(first) === ratingOf(next) && first.guard.write(PLAIN) === next.guard.write(PLAIN);
}

/** Calls in a row that take the same test get one `if`. */
export function joinNeighbours(proposals: readonly Proposal[]): Finding[] {
  const rows: [Proposal, ...Proposal[]][] = [];
  for (const proposal of proposals) {
    const row = rows.at(-1);
    if (row && sharesTest(row.at(-1) as Proposal, proposal)) row.push(proposal);
    else rows.push([proposal]);
  }
  return rows.map(([{ finding, guard }, ...others]) => {
    const last = others.at(-1)?.guard?.statement;
    if (!guard || !last) return finding;
    return {
      ...finding,
      rewrite: (editor: Editor) => editor.enclose(guard.statement, `if (${guard.write(editor)})`, { last }),
    };
  });
}
