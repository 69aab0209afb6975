// The changes for a list of rows that the code only counts, tests, cuts short or filters.
import {
  allOf,
  type Analysis,
  builtinOf,
  constantValue,
  type ExistenceTest,
  existenceTestOf,
  isNamedInType,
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
  stating,
  typeOf,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, lostComments, singular } from "../../src/edit/index.js";
import { narrow, type NarrowQuery, type Read, setReadOf, spellerAt } from "../../src/libraries/databases/index.js";
import { canDrop, canMoveInto, runsOnceAfter, statementOf } from "./motion.js";
import { conditionsOf } from "./predicate.js";
import type { Site } from "./sites.js";

export interface Plan {
  readonly message: string;
  readonly proof: Proof;
  readonly rewrite: (editor: Editor) => void;
}

/** A site with every expression that stands for its list. */
export interface Listing extends Site {
  readonly uses: readonly ts.Expression[];
  readonly name?: ts.Identifier;
}

export function listingOf(analysis: Analysis, site: Site): Listing | undefined {
  const { holder, awaited } = site;
  if (!holder) return awaited && { ...site, uses: [withWrappers(awaited)] };
  if (!ts.isIdentifier(holder.name)) return { ...site, uses: [] };
  const isTyped = ts.isVariableDeclaration(holder) && holder.type !== undefined;
  if (isTyped || isNamedInType(holder as ts.VariableDeclaration)) return undefined;
  return { ...site, name: holder.name, uses: referencesTo(analysis, holder) };
}

function lengthOf(use: ts.Expression): ts.Expression | undefined {
  const { parent } = use;
  return ts.isPropertyAccessExpression(parent) && parent.name.text === "length" && !writerOf(parent)
    ? parent
    : undefined;
}

function testOf(analysis: Analysis, use: ts.Expression): ExistenceTest | undefined {
  const length = lengthOf(use);
  return length && existenceTestOf(analysis, length, 0);
}

function arrayCallOn(analysis: Analysis, use: ts.Expression): MethodCall | undefined {
  const method = methodCallOn(use);
  return method && builtinOf(analysis, method.call) ? method : undefined;
}

interface Answer {
  readonly names: readonly string[];
  readonly query: (editor: Editor) => string;
  readonly unpack?: (awaited: string) => string;
  /** Each expression that asked the list, and how to ask the answer instead. */
  readonly askers: readonly (readonly [ts.Expression, (answer: string) => string])[];
}

/** Puts a query that gives the answer itself in place of the one that gave the list. */
function answering({ call, awaited, name, uses }: Listing, { names, query, unpack, askers }: Answer): Plan["rewrite"] {
  return (editor) => {
    const value = (unpack ?? String)(`await ${query(editor)}`);
    if (!name) {
      for (const [node, spell] of askers) {
        // `await a + await b` is right, and looks wrong.
        const isOperand = ts.isBinaryExpression(node.parent) || spell("") !== "";
        editor.replace(node, spell(isOperand && !unpack ? `(${value})` : value));
      }
      return;
    }
    const fresh = editor.freshName(names, statementOf(call), [name, ...uses]);
    editor.replace(name, fresh);
    if (unpack && awaited) editor.replace(awaited, value);
    else editor.replace(call, query(editor));
    for (const [node, spell] of askers) editor.replace(node, spell(fresh));
  };
}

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
    const list = listing.name ? editor.copy(method.receiver) : suffix ? `(await ${query})` : `await ${query}`;
    editor.replace(method.call, list + suffix);
  };
}

function mentionRows({ name }: Listing): string {
  return name ? `the rows of ${mention(name)}` : "the rows";
}

function countNames({ name }: Listing): string[] {
  return [camelCase(singular(name?.text ?? "row"), "count"), camelCase("number of", name?.text ?? "rows")];
}

function askingLength(lengths: readonly ts.Expression[]): Answer["askers"] {
  return lengths.map((length) => [length, (answer) => answer]);
}

function countPlan(analysis: Analysis, listing: Listing, read: Read, lengths: readonly ts.Expression[]): Plan | string {
  const narrowed = narrow(analysis, read, { kind: "count" });
  if (typeof narrowed === "string") return narrowed;
  const { unpack } = narrowed;
  if (unpack && !listing.awaited) return "the count would have to be unpacked";
  const answer = {
    names: countNames(listing),
    query: spelling(listing, narrowed),
    unpack,
    askers: askingLength(lengths),
  };
  const message = `${mentionRows(listing)} are only counted: let the database count them`;
  return planOf(analysis, narrowed, message, answering(listing, answer));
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
function reachOf(analysis: Analysis, use: ts.Expression): number | ts.Expression | undefined {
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
  const conditions = conditionsOf(analysis, soleArgument(method.call));
  if (!conditions) return "the callback is more than comparisons of columns";
  if (!runsOnceAfter(listing.call, method.call)) return "the list is searched more than once";
  if (lostComments(method.call, [method.receiver]).length > 0) return "a comment in the callback would be lost";
  const narrowed = narrow(analysis, read, { kind: "conditions", conditions });
  if (typeof narrowed === "string") return narrowed;
  const proofs = conditions.map(({ value }) =>
    typeof value === "object" ? canMoveInto(analysis, listing.call, value, method.call) : PROVEN,
  );
  const message = `${mention(`${method.name}()`)} discards rows that were just loaded: make its test a condition of the query`;
  return planOf(analysis, narrowed, message, changing(listing, narrowed, method, suffix), ...proofs);
}

function all<Item>(items: readonly (Item | undefined)[]): Item[] | undefined {
  return items.length > 0 && items.every((item) => item !== undefined) ? (items as Item[]) : undefined;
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

export function setPlan(analysis: Analysis, listing: Listing): Plan | string | undefined {
  const { call, uses, name, awaited } = listing;
  const set = setReadOf(analysis, call);
  if (!set) return undefined;
  const lengths = all(uses.map(lengthOf));
  if (lengths) {
    const query = (editor: Editor): string => set.spellSize(spellerAt(editor, call));
    const rewrite = answering(listing, { names: countNames(listing), query, askers: askingLength(lengths) });
    return { message: "the set is loaded only to be counted: let Redis count it", proof: PROVEN, rewrite };
  }
  const method = uses.length === 1 && uses[0] ? arrayCallOn(analysis, uses[0]) : undefined;
  const member = method?.name === "includes" ? soleArgument(method.call) : undefined;
  if (!method || !member || !awaited) return "the members are used for more than one test";
  if (!runsOnceAfter(call, method.call)) return "the set is searched more than once";
  // Redis would find the number 1 as "1", and `includes` does not.
  if (kindOf(analysis, member) !== "string") return "the value may not be text";
  const answer: Answer = {
    names: [camelCase("is", singular(name?.text ?? "member"))],
    query: (editor) => set.spellMembership(spellerAt(editor, call), member),
    unpack: isOnlyTested(analysis, method.call) ? undefined : (value) => `Boolean(${value})`,
    askers: [[method.call, (value) => value]],
  };
  return {
    message: "the whole set is loaded for one `includes()`: ask Redis for that member",
    proof: allOf(
      canMoveInto(analysis, call, member, method.call),
      stating(...set.assumptions, ...(mayBeNullish(analysis, member) ? [`${mention(member)} is never missing`] : [])),
    ),
    rewrite: answering(listing, answer),
  };
}
