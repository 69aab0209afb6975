// Turns a log call and its remedy into a finding.
import {
  allOf,
  type Analysis,
  canSkip,
  Cost,
  effectsOf,
  explained,
  fingerprintOf,
  freshnessOf,
  isCertain,
  kindOf,
  losesNarrowingInClosure,
  mention,
  rate,
  refuse,
  refuseIfRefuted,
  siblingsOf,
  statementAfter,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { argumentsOf, placeOf } from "./calls.js";
import { isGuarded } from "./level-test.js";
import { type Waste, wasteOf } from "./message-cost.js";
import { type Call, type LogCall, PLAIN, type Remedy } from "./model.js";
import { preludeOf } from "./prelude.js";

type RemedyOf<Kind> = Extract<Remedy, { kind: Kind }>;

interface Guard {
  readonly first: ts.Statement;
  readonly last: ts.Statement;
  readonly write: RemedyOf<"test">["write"];
}

/** A finding, and what it takes to share its `if` with the next statement's. */
export interface Proposal {
  readonly finding: Finding;
  readonly guard?: Guard;
}

function observe(
  { level }: LogCall,
  { node, description, worth }: Waste,
  cure: string,
): Pick<Finding, "node" | "impact" | "message" | "evidence"> {
  return { node, ...explained(`${description} even when ${level} logging is off${cure}`, worth) };
}

/** The test names the logger a second time. */
function canNameTwice(analysis: Analysis, logger: ts.Expression): boolean {
  const effects = effectsOf(analysis, logger);
  const isLookup = effects.cost <= Cost.lookup && effects.opaque.length + effects.suspends.length === 0;
  return isLookup && canSkip(effects).conflict === undefined && !/fresh/i.test(freshnessOf(analysis, logger));
}

function manualProposal(
  log: LogCall,
  waste: Waste | undefined,
  { reason, once }: { readonly reason: string; readonly once?: string },
): Proposal | undefined {
  return waste && !waste.isPlain
    ? {
        finding: {
          ...observe(log, waste, ""),
          safety: "manual",
          reason,
          once: once && `${once} ${waste.worth.impact}`,
        },
      }
    : waste && refuse(log.call, "it costs too little to report");
}

function enclosing({ first, last, write }: Guard): (editor: Editor) => void {
  return (editor) => editor.enclose(first, `if (${write(editor)})`, { last });
}

/** Guards a call that is not a statement of its own. */
function guardInPlace(editor: Editor, call: Call, test: string): void {
  const { parent } = call;
  if (ts.isArrowFunction(parent)) return editor.enclose(call, `if (${test})`);
  if (!ts.isReturnStatement(parent)) {
    return editor.replace(call, `${/\|\||\?[^.]/.test(test) ? `(${test})` : test} && ${editor.copy(call)}`);
  }
  const endsFunction = ts.isFunctionLike(parent.parent.parent) && siblingsOf(parent)?.at(-1) === parent;
  editor.replace(parent, `if (${test}) {\n\t${editor.copy(call)};\n}${endsFunction ? "" : "\nreturn;"}`);
}

function testProposal(analysis: Analysis, log: LogCall, remedy: RemedyOf<"test">): Proposal | undefined {
  const { call, logger } = log;
  const { write, proof, returnsNothing } = remedy;
  const prelude = ts.isExpressionStatement(call.parent) ? preludeOf(analysis, call) : { values: [] };
  const withPrelude = prelude.start && wasteOf(analysis, [...prelude.values, ...argumentsOf(call)], call);
  const waste = withPrelude ?? wasteOf(analysis, argumentsOf(call));
  const place = placeOf(analysis, call, returnsNothing);
  const rating = waste && rate(refuseIfRefuted(call, allOf(proof, waste.proof)));
  if (!place) return refuse(call, "its result is used");
  if (!rating) return undefined;
  if (logger && !ts.isIdentifier(logger) && !canNameTwice(analysis, logger)) {
    const reason = `The level test would evaluate ${mention(logger)} twice. Keep the logger in a variable, and this is rewritten for you.`;
    return manualProposal(log, waste, { reason, once: `twice ${fingerprintOf(logger)}` });
  }

  const alsoMoves = [...(withPrelude ? prelude.values : []), ...argumentsOf(call)];
  const finding = { ...observe(log, waste, "; test the level first"), ...rating, alsoMoves };
  if (ts.isExpressionStatement(place)) {
    const guard = { first: (withPrelude && prelude.start) ?? place, last: place, write };
    return { finding: { ...finding, rewrite: enclosing(guard) }, guard };
  }
  return { finding: { ...finding, rewrite: (editor) => guardInPlace(editor, call, write(editor)) } };
}

function thunkProposal(analysis: Analysis, log: LogCall, { proof }: RemedyOf<"thunk">): Proposal | undefined {
  const [message] = argumentsOf(log.call);
  const waste = message && wasteOf(analysis, [message]);
  const rating = waste && rate(allOf(proof, waste.proof));
  if (!waste || !rating) return undefined;
  if (kindOf(analysis, message) !== "string") return refuse(log.call, "the message is no string");
  if (losesNarrowingInClosure(analysis, message)) {
    const reason =
      "Inside a function, the message would lose its narrowed types. Copy those values to constants, and this is rewritten for you.";
    return manualProposal(log, waste, { reason });
  }
  if (!isCertain(canSkip(effectsOf(analysis, argumentsOf(log.call).slice(1)))))
    return refuse(log.call, "the other arguments would be evaluated first");
  const rewrite = (editor: Editor): void => editor.replace(message, `() => ${editor.copy(message)}`);
  return {
    finding: { ...observe(log, waste, "; pass a function that builds it"), ...rating, alsoMoves: [message], rewrite },
  };
}

export function propose(analysis: Analysis, log: LogCall, remedy: Remedy): Proposal | undefined {
  if (isGuarded(analysis, log, remedy.kind === "test" ? remedy.write(PLAIN) : undefined))
    return refuse(log.call, "it is guarded already");
  if (remedy.kind === "thunk") return thunkProposal(analysis, log, remedy);
  if (remedy.kind === "test") return testProposal(analysis, log, remedy);
  return manualProposal(log, wasteOf(analysis, argumentsOf(log.call)), remedy);
}

function sharesTest(first: Proposal, next: Proposal): boolean {
  if (!first.guard || !next.guard) return false;

  const ratingOf = ({ finding }: Proposal): string => ("assumption" in finding ? finding.assumption : "");
  const isNext = statementAfter(first.guard.last) === next.guard.first;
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
  return rows.map(([first, ...others]) => {
    const { guard } = first;
    const last = others.at(-1)?.guard?.last;
    const { finding } = [first, ...others].find((each) => each.finding.impact !== "low") ?? first;
    return guard && last ? { ...finding, rewrite: enclosing({ ...guard, last }) } : finding;
  });
}
