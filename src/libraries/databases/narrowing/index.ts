// Makes a query load less, with the dialect of its library.
import { allOf, type Analysis, contains, type Proof, PROVEN, stating } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { lostComments } from "../../../edit/index.js";
import type { Speller } from "../driver.js";
import { explainObstacle, type Obstacle } from "../obstacles.js";
import { driverOf } from "../operations.js";
import { equalitiesOf, type Read, selectsAggregates } from "../query.js";
import { isPinnedBy } from "../rules/keys.js";
import { objectLiteral, wordsIn } from "../shared/literals.js";
import { respell } from "../shared/respell.js";
import type { Condition, Demand, Dialect, Narrowed, Outcome, Saving, Subject } from "./model.js";
import { limitKeepsOrder, matchesAlike } from "./rules.js";
import { FILTER_UNSEEN, NOTHING_TO_GAIN } from "./shared.js";

export { type Condition, type Demand, emptyDemand, type Operator, type Saving } from "./model.js";

export type Narrowing =
  | { readonly kind: "count" | "exists" }
  | { readonly kind: "limit"; readonly rows: number | ts.Expression }
  | { readonly kind: "conditions"; readonly conditions: readonly Condition[] }
  | { readonly kind: "relations"; readonly demand: Demand }
  | { readonly kind: "columns"; readonly demand: Demand; readonly isWanted: (saving: Saving) => boolean };

export interface NarrowQuery extends Pick<Narrowed, "gives" | "unpack" | "countIn" | "names"> {
  spell(speller: Speller): string;
  readonly dropped: readonly ts.Node[];
  readonly proof: Proof;
}

/** Whether the type of the rows says what the query selects, so that code which wants more no longer compiles. */
export function selectionNarrowsType(read: Read): boolean {
  return driverOf(read)?.narrower?.narrowsType ?? true;
}

/** The property of the reply that holds the rows, as in Supabase's `{ data, error }`. */
export function rowsPropertyOf(read: Read): string | undefined {
  return driverOf(read)?.narrower?.rowsIn;
}

/** It matters only to a change of the filter. */
function isAboutFilter({ obstacle, name }: Obstacle): boolean {
  return (obstacle === "notAtCall" && name === "filter") || obstacle === "sqlOr" || obstacle === "sanitizer";
}

/** One between links or arguments, which a change may write anew. */
function hasLooseComment({ node, chain }: Read): boolean {
  return (
    lostComments(
      node,
      chain.links.flatMap(({ args }) => args),
    ).length > 0
  );
}

function objectionTo(read: Read, { quotesOptions }: Dialect, { kind }: Narrowing): string | undefined {
  const { hooks, lock, unknownFunction, options, limit, offset, node, result } = read;
  const unmodelled = read.unmodelled.find((each) => !isAboutFilter(each) && each.obstacle !== "cappedRows");
  if (unmodelled) return explainObstacle(unmodelled).why;
  // A hook that is given nothing only minds that it runs, which for a count it would not.
  const hook = hooks.find(({ sees }) => sees !== "nothing" || kind === "count" || kind === "exists");
  if (hook) return `the hook \`${hook.name}\` runs around the query`;
  if (lock || unknownFunction) return "the query locks or writes";
  if (result.kind === "row" && result.miss === "throws" && quotesOptions)
    return "the error for a missing row quotes the query's options";
  if (options && !(objectLiteral(options) && contains(node, options))) return "the options are not written at the call";
  if (kind !== "limit" && hasLooseComment(read)) return "a comment in the query would be lost";
  if (selectsAggregates(read) || (result.kind !== "rows" && result.kind !== "row")) return NOTHING_TO_GAIN;
  if (kind === "relations" || kind === "columns") return undefined;
  // Most counts ignore a limit, and a filter in JavaScript comes after it.
  if (limit || offset) return "the query has a limit or an offset of its own";
  return isPinnedBy(read, equalitiesOf(read)) ? "the query finds one row at most" : undefined;
}

function conditioned(subject: Subject, dialect: Dialect, conditions: readonly Condition[]): [Outcome, Proof] {
  const { where, unmodelled, selection } = subject.read;
  const written = wordsIn([where.node, ...where.terms.map(({ node }) => node)].filter((node) => node !== undefined));
  const fields = conditions.map(({ field }) => field);
  if (unmodelled.some(({ obstacle }) => obstacle !== "notAtCall" && obstacle !== "cappedRows"))
    return [FILTER_UNSEEN, PROVEN];
  if (fields.some((field, i) => written.has(field) || fields.indexOf(field) < i))
    return ["the column has a condition already", PROVEN];
  // In JavaScript, a column that was not selected is undefined.
  const isLoaded = (field: string): boolean =>
    !selection.omitted?.includes(field) &&
    selection.fields.some(({ property }) => property === field || property === "*");
  if (!fields.every(isLoaded)) return ["the query does not select the column", PROVEN];
  const proofs = conditions.map((each) => matchesAlike(subject, dialect.column(subject, each.field), each));
  return [dialect.conditions(subject, conditions), allOf(...proofs)];
}

function narrowedBy(subject: Subject, dialect: Dialect, narrowing: Narrowing): [Outcome, Proof?] {
  switch (narrowing.kind) {
    case "count":
      return [dialect.count(subject)];
    case "exists": {
      const own = dialect.exists?.(subject);
      return [typeof own === "object" ? own : dialect.limit(subject, () => "1")];
    }
    case "limit": {
      const { rows } = narrowing;
      const spell = (speller: Speller): string => (typeof rows === "number" ? String(rows) : speller.copy(rows));
      return [dialect.limit(subject, spell), limitKeepsOrder(subject)];
    }
    case "conditions":
      return conditioned(subject, dialect, narrowing.conditions);
    case "relations":
      return [dialect.relations?.(subject, narrowing.demand) ?? NOTHING_TO_GAIN];
    case "columns":
      return [dialect.columns(subject, narrowing.demand, narrowing.isWanted)];
  }
}

/** The query with one change made, or why it cannot be made. */
export function narrow(analysis: Analysis, read: Read, narrowing: Narrowing): NarrowQuery | string {
  const [subject, dialect] = [{ analysis, read }, driverOf(read)?.narrower];
  if (!dialect) return "this library's queries cannot be narrowed";
  const objection = objectionTo(read, dialect, narrowing);
  if (objection) return objection;
  const [outcome, own = PROVEN] = narrowedBy(subject, dialect, narrowing);
  if (typeof outcome === "string") return own.conflict ?? outcome;
  // Last, since it searches the project.
  const caveats = own.conflict ?? dialect.caveats?.(subject) ?? [];
  if (typeof caveats === "string") return caveats;
  return {
    ...outcome,
    dropped: outcome.dropped ?? [],
    proof: allOf(own, stating(...caveats, ...(outcome.assumptions ?? []))),
    spell: (speller) => respell(speller, read.node, outcome.replacements(speller)),
  };
}
