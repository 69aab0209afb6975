// Prints a changed Knex query.
import { type Analysis, isJavaScript, mayBeNullish } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { spellField, spellMember } from "../../../../edit/index.js";
import { type Change, type Printer, type Speller } from "../../driver.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import type { Client, Equality, Query, Read } from "../../query.js";
import { keyComparisonOf } from "../../rules/keys.js";
import { spellAdditions, spellReference } from "../../shared/builders.js";
import type { Callee } from "../../shared/callee.js";
import { linkOf, linksNamed } from "../../shared/chain.js";
import { elementsOf, objectLiteral } from "../../shared/literals.js";
import { ALL_COLUMNS } from "../../shared/operations.js";
import { mentionsOf } from "../../shared/project.js";
import {
  appendLink,
  changeObject,
  dropLink,
  prependStrings,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  spellNames,
  spellObject,
  withItems,
} from "../../shared/respell.js";

export const SELECTIONS = ["select", "column", "columns", "first"];
export const AGGREGATES = ["count", "countDistinct", "sum", "avg", "min", "max"];
const RENAMING = /postProcessResponse|knexSnakeCaseMappers/;

export function reshapesResults(analysis: Analysis): boolean {
  return mentionsOf(analysis, RENAMING).length > 0;
}

/** The link that matches every key of the list. SQL Server has no `IN` for tuples, so that takes a known engine. */
function anyKeyLink({ engine }: Client, keys: readonly Equality[], list: string, speller: Speller): [string, string[]] {
  const references = keys.map(({ reference }) => spellReference(reference));
  if (keys.length === 1) return ["whereIn", [...references.map((reference) => speller.quote(reference)), list]];
  const key = speller.parameter("key");
  const values = keys.map(({ column }) => spellMember(key, column.name, speller.quote));
  if (engine && engine !== "mssql")
    return ["whereIn", [spellNames(references, speller), `${list}.map((${key}) => [${values.join(", ")}])`]];
  const any = speller.parameter("anyKey");
  const tests = spellObject(references.map((reference, i) => spellField(reference, values[i] ?? "", speller.quote)));
  return ["where", [`(${any}) => ${list}.forEach((${key}) => ${any}.orWhere(${tests}))`]];
}

/** One link takes the place of the keys' filters. */
function matchKeys({ chain, client }: Query, keys: readonly Equality[], list: string, speller: Speller): Replacement[] {
  const [first, ...others] = keys;
  if (!first) return [];
  if (others.length === 0 && linkOf(chain, first).args.length === 2)
    return [rename(linkOf(chain, first), "whereIn"), [first.value, list]];
  const [method, args] = anyKeyLink(client, keys, list, speller);
  return [...new Set(keys.map((key) => linkOf(chain, key)))].flatMap((link, i) => {
    const drop = keys.filter(({ node }) => node === link.call).map(({ reference }) => spellReference(reference));
    const hasMore = (objectLiteral(link.args[0])?.properties.length ?? 1) > drop.length;
    if (!hasMore) return [i === 0 ? replaceLink(link, method, () => args) : dropLink(link)];
    return [
      ...changeObject(link.args[0], { drop }),
      ...(i === 0 ? [appendLink(link, `${method}(${args.join(", ")})`)] : []),
    ];
  });
}

function quoted(names: readonly string[], speller: Speller): string {
  return names.map((name) => speller.quote(name)).join(", ");
}

/** `first(…)` selects its arguments, and limits the query to one row. */
function withoutFirst(link: Callee): Replacement {
  const startsChain = link.receiver && !ts.isCallExpression(link.receiver);
  return link.args.length > 0 || startsChain ? rename(link, "select") : dropLink(link);
}

/** Knex's types forget a selection that comes after an aggregate, so it goes before. */
function selectAlso({ chain, selection }: Read, names: readonly string[], speller: Speller): Replacement[] {
  if (names.length === 0) return [];
  const listing = linksNamed(chain, ...SELECTIONS).find(({ args }) => args.length > 0);
  if (listing && elementsOf(listing.args[0])) return prependStrings(listing.args[0], names, speller);
  if (listing) return [replaceLink(listing, "select", (copy) => [quoted(names, speller), ...listing.args.map(copy)])];
  const aggregate = chain.links.findIndex(({ name }) => AGGREGATES.includes(name));
  const kept = selection.fields.includes(ALL_COLUMNS) ? ["*"] : [];
  return [appendLink(chain.links[aggregate - 1] ?? chain.last, `select(${quoted([...kept, ...names], speller)})`)];
}

/** Where the changed query would not have the type that its place needs. */
function typingObstacle(analysis: Analysis, read: Read, { anyOf, select, groupBy }: Change): Obstacle | undefined {
  const { last } = read.chain;
  const isUntyped = anyOf.some(({ column }) => column.holds === "unknown");
  // `first<Row>()` says what a row is, and so does `count({ total: "*" })` on a table without a type.
  const fixesRowType = ({ call, name, args }: Callee): boolean =>
    call.typeArguments !== undefined ||
    (isUntyped && AGGREGATES.includes(name) && objectLiteral(args[0]) !== undefined);
  if (isJavaScript(last.call)) return undefined;
  if (select.length > 0 && linksNamed(read.chain, ...SELECTIONS, ...AGGREGATES).some(fixesRowType))
    return blockedBy("fixedRowType");
  // As the fallback in `rows ?? (await query)`, such a call would take its type from `rows`, undefined included.
  const infersResult =
    last.name !== "first" && last.args.length > 0 && [...SELECTIONS, ...AGGREGATES].includes(last.name);
  const mayFallBack =
    groupBy || anyOf.some((key) => keyComparisonOf(read, key).loose || mayBeNullish(analysis, key.value));
  return infersResult && mayFallBack ? blockedBy("selectsLast", last.name) : undefined;
}

export const knexPrinter: Printer = {
  read(analysis, read, change) {
    const { chain } = read;
    const { anyOf, groupBy } = change;
    const hasUnderscore = anyOf.some(({ reference }) => spellReference(reference).includes("_"));
    if (hasUnderscore && reshapesResults(analysis)) return blockedBy("renamedColumns");
    const grouped = groupBy?.map((key) => spellReference(key.reference));
    return (
      typingObstacle(analysis, read, change) ??
      printedWith(read, (list, speller) => [
        ...matchKeys(read, anyOf, list, speller),
        ...linksNamed(chain, "limit").map(dropLink),
        ...linksNamed(chain, "first").map(withoutFirst),
        ...selectAlso(read, spellAdditions(change), speller),
        ...(grouped ? [appendLink(chain.last, `groupBy(${quoted(grouped, speller)})`)] : []),
      ])
    );
  },
  writeKeys: (_, write, key) => printedWith(write, (list, speller) => matchKeys(write, [key], list, speller)),
  writeItems: (_, write) => ({ ...withItems(write), fillsWithNull: true }),
};
