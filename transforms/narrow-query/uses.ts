// The changes for a list of rows that the code only counts, tests, cuts short or filters.
import {
  allOf,
  type Analysis,
  constantValue,
  type ExistenceTest,
  isBinary,
  isOnlyTested,
  kindOf,
  mayBeNullish,
  mention,
  type MethodCall,
  methodCallOn,
  numberOf,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  soleArgument,
  spanOf,
  stating,
  typeOf,
  withoutParentheses,
  worthOf,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, lostComments, singular, spellField } from "../../src/edit/index.js";
import { narrow, type NarrowQuery, type Read, spellerAt } from "../../src/libraries/databases/index.js";
import type { Condition } from "../../src/libraries/databases/narrowing/model.js";
import {
  all,
  type Answer,
  answering,
  arrayCallOn,
  askingLength,
  countNames,
  lengthOf,
  type Listing,
  type Plan,
  testOf,
} from "./listing.js";
import { canDrop, canMoveInto, runsOnceAfter, statementOf } from "./motion.js";
import { canStandAlone, termsOf } from "./predicate.js";

function planOf(
  analysis: Analysis,
  narrowed: NarrowQuery,
  message: string,
  rewrite: Plan["rewrite"],
  ...proofs: Proof[]
): Plan {
  return { message, rewrite, proof: allOf(narrowed.proof, ...proofs, canDrop(analysis, narrowed.dropped)) };
}

function spelling({ call }: Listing, narrowed: NarrowQuery): (editor: Editor) => string {
  return (editor) => narrowed.spell(spellerAt(editor, call));
}

/** Changes the query, and perhaps the one call on its list, which may be around the query. */
function changing(listing: Listing, narrowed: NarrowQuery, method?: MethodCall, suffix = ""): Plan["rewrite"] {
  return (editor) => {
    const query = spelling(listing, narrowed)(editor);
    if (!method || listing.name) editor.replace(listing.call, query);
    if (!method) return;
    const receiver = suffix ? method.receiver : withoutParentheses(method.receiver);
    const list = listing.name ? editor.copy(receiver) : suffix ? `(await ${query})` : `await ${query}`;
    editor.replace(method.call, list + suffix);
  };
}

function mentionRows({ name }: Listing): string {
  return name ? `the rows of ${mention(name)}` : "the rows";
}

/** `const { count, error } = await …`, where the count is null whenever the list was. */
function countingInReply(
  analysis: Analysis,
  listing: Listing,
  narrowed: NarrowQuery,
  property: string,
  lengths: readonly ts.Expression[],
): Plan["rewrite"] | undefined {
  const { holder, name, call } = listing;
  const hasDefault = ({ parent }: ts.Node): boolean =>
    isBinary(parent, ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken) && numberOf(parent.right) === 0;
  const references = holder ? referencesTo(analysis, holder) : [];
  if (!holder || !name || references.length > lengths.length) return undefined;
  if (lengths.some((length) => ts.isOptionalChain(length) && !hasDefault(length))) return undefined;
  return (editor) => {
    const fresh = editor.freshName([property, ...countNames(listing)], statementOf(call), [name, ...references]);
    editor.replace(spanOf(holder), spellField(property, fresh));
    editor.replace(call, spelling(listing, narrowed)(editor));
    for (const length of lengths) editor.replace(length, hasDefault(length) ? fresh : `${fresh} ?? 0`);
  };
}

function countPlan(analysis: Analysis, listing: Listing, read: Read, lengths: readonly ts.Expression[]): Plan | string {
  const narrowed = narrow(analysis, read, { kind: "count" });
  if (typeof narrowed === "string") return narrowed;
  const { unpack, countIn } = narrowed;
  const message = `${mentionRows(listing)} are only counted: let the database count them`;
  if (countIn) {
    const rewrite = countingInReply(analysis, listing, narrowed, countIn, lengths);
    return rewrite ? planOf(analysis, narrowed, message, rewrite) : "the code tells a missing list from an empty one";
  }
  if (unpack && !listing.awaited) return "the count would have to be unpacked";
  const answer = {
    names: countNames(listing),
    query: spelling(listing, narrowed),
    unpack,
    askers: askingLength(lengths),
  };
  const isByKeys = read.where.terms.some(
    (term) => term.kind === "in" && read.table.primaryKey.join() === term.column.name,
  );
  const worth = worthOf(analysis, { kind: "rows", query: read.node, isByKeys });
  return { ...planOf(analysis, narrowed, message, answering(listing, answer)), worth };
}

function existencePlan(
  analysis: Analysis,
  listing: Listing,
  read: Read,
  tests: readonly ExistenceTest[],
): Plan | string {
  const narrowed = narrow(analysis, read, { kind: "exists" });
  if (typeof narrowed === "string") return narrowed;
  const message = `${mentionRows(listing)} are only tested for being there: ask the database for one`;
  const { gives } = narrowed;
  if (!gives) return planOf(analysis, narrowed, message, changing(listing, narrowed));
  const list = listing.name?.text ?? "rows";
  const askers = tests.map(({ node, negated }): Answer["askers"][number] => [
    node,
    (answer) =>
      negated ? `!${answer}` : gives === "boolean" || isOnlyTested(analysis, node) ? answer : `${answer} !== null`,
  ]);
  const names = gives === "boolean" ? [camelCase("has", list)] : [singular(list), camelCase("any", singular(list))];
  return planOf(analysis, narrowed, message, answering(listing, { names, query: spelling(listing, narrowed), askers }));
}

/** How many rows from the start one use may look at. */
export function reachOf(analysis: Analysis, use: ts.Expression): number | ts.Expression | undefined {
  const { parent } = use;
  if (testOf(analysis, use)) return 1;
  if (ts.isVariableDeclaration(parent)) return reachOfPattern(parent.name);
  const method = arrayCallOn(analysis, use);
  const [first, second] = method?.call.arguments ?? [];
  if (method?.name === "slice" && first && second && numberOf(first) === 0 && !ts.isSpreadElement(second))
    return second;
  const isIndexed = ts.isElementAccessExpression(parent) && parent.expression === use && !writerOf(parent);
  const index = isIndexed ? parent.argumentExpression : method?.name === "at" ? first : undefined;
  const position = index && numberOf(index);
  return position !== undefined && Number.isInteger(position) && position >= 0 ? position + 1 : undefined;
}

function reachOfPattern(pattern: ts.BindingName): number | undefined {
  if (!ts.isArrayBindingPattern(pattern)) return undefined;
  const hasRest = pattern.elements.some((each) => ts.isBindingElement(each) && each.dotDotDotToken);
  return hasRest ? undefined : pattern.elements.length || undefined;
}

/** A limit of 0 means every row to some libraries, and a negative one the last rows to others. */
function isLimit(analysis: Analysis, rows: ts.Expression): Proof {
  const known = numberOf(constantValue(analysis, rows));
  if (known !== undefined) return Number.isInteger(known) && known > 0 ? PROVEN : refuted("the length is no limit");
  if (kindOf(analysis, rows) !== "number" || mayBeNullish(analysis, rows)) return refuted("the length may be missing");
  return stating(`${mention(rows)} is a whole number above 0`);
}

function limitPlan(analysis: Analysis, listing: Listing, read: Read): Plan | string | undefined {
  const { uses, holder, name, call } = listing;
  const reaches = holder && !name ? [reachOfPattern(holder.name)] : uses.map((use) => reachOf(analysis, use));
  const numbers = reaches.map((reach) => (typeof reach === "object" ? numberOf(reach) : reach));
  const [[only], [use]] = [reaches, uses];
  const slice = uses.length === 1 && use && typeof only === "object" ? methodCallOn(use) : undefined;
  const isKnown = numbers.every((each): each is number => each !== undefined && Number.isInteger(each) && each > 0);
  const rows = slice ? only : isKnown && numbers.length > 0 ? Math.max(...numbers) : undefined;
  if (rows === undefined) return undefined;
  if (slice && !runsOnceAfter(call, slice.call)) return "the list is cut more than once";
  const narrowed = narrow(analysis, read, { kind: "limit", rows });
  if (typeof narrowed === "string") return narrowed;
  const proofs =
    typeof rows === "object" && slice ? [isLimit(analysis, rows), canMoveInto(analysis, call, rows, slice.call)] : [];
  const message = `only the first ${rows === 1 ? "row is" : "rows are"} used: give the query a limit`;
  return planOf(analysis, narrowed, message, changing(listing, narrowed, slice), ...proofs);
}

function filterPlan(analysis: Analysis, listing: Listing, read: Read, method: MethodCall): Plan | string | undefined {
  const hasAt = typeOf(analysis, method.receiver).getProperty("at") !== undefined;
  // Each leaves a list that a later pass may count, test or cut.
  const suffix = { filter: "", some: ".length > 0", find: hasAt ? ".at(0)" : undefined }[method.name];
  if (suffix === undefined || !["filter", "some", "find"].includes(method.name)) return undefined;
  const terms = termsOf(analysis, soleArgument(method.call));
  if (!runsOnceAfter(listing.call, method.call)) return "the list is searched more than once";
  if (lostComments(method.call, [method.receiver]).length > 0) return "a comment in the callback would be lost";
  // The rest of the test then runs for the same rows as before: those that pass the terms in front of it.
  const moving = (conditions: readonly Condition[]): Plan | string => {
    const [count, rest] = [conditions.length, terms[conditions.length]];
    if (!rest && ts.isOptionalChain(method.call)) return "the list may be missing";
    const narrowed = narrow(analysis, read, { kind: "conditions", conditions });
    if (typeof narrowed === "string") return narrowed;
    const proofs = conditions.map(({ value }) =>
      typeof value === "object" ? canMoveInto(analysis, listing.call, value, method.call) : PROVEN,
    );
    const message = `${mention(`${method.name}()`)} discards rows that were just loaded: make ${rest ? "the start of " : ""}its test a condition of the query`;
    if (!rest) return planOf(analysis, narrowed, message, changing(listing, narrowed, method, suffix), ...proofs);
    const moved = terms.slice(0, count).map(({ node }) => node);
    const rewrite = (editor: Editor): void => {
      changing(listing, narrowed)(editor);
      editor.replace({ start: (moved[0] ?? rest.node).getStart(), end: rest.node.getStart() }, "");
    };
    const kept = terms.slice(count).map(({ node }) => node);
    return planOf(analysis, narrowed, message, rewrite, ...proofs, canStandAlone(analysis, moved, kept));
  };
  const end = terms.findIndex(({ condition }) => !condition);
  const leading = terms.slice(0, end < 0 ? undefined : end).flatMap(({ condition }) => condition ?? []);
  const plans = leading.map((_, i) => moving(leading.slice(0, leading.length - i)));
  const holding = plans.find((plan) => typeof plan === "object" && plan.proof.conflict === undefined);
  return holding ?? plans[0] ?? "the callback is more than comparisons of columns";
}

/** A string says why a use that is one of these cannot be changed. */
export function listPlan(analysis: Analysis, listing: Listing, read: Read): Plan | string | undefined {
  const { uses } = listing;
  const tests = all(uses.map((use) => testOf(analysis, use)));
  if (tests) return existencePlan(analysis, listing, read, tests);
  const lengths = all(uses.map(lengthOf));
  if (lengths) return countPlan(analysis, listing, read, lengths);
  const method = uses.length === 1 && uses[0] ? arrayCallOn(analysis, uses[0]) : undefined;
  return limitPlan(analysis, listing, read) ?? (method && filterPlan(analysis, listing, read, method));
}
