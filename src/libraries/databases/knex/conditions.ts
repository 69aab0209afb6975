// Knex's filters: `where("id", id)`, `where("id", "=", id)` and `where({ id })`.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { spellMember } from "../../../edit/snippets.js";
import type { Speller } from "../model.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, linksNamed } from "../shared/chain.js";
import { isPlainValue, propertyType, typeArgumentsOf, typedColumn } from "../shared/columns.js";
import { constantString, finalPropertiesOf, objectLiteral, stringOf } from "../shared/literals.js";
import {
  appendLink,
  changeObject,
  dropLink,
  rename,
  replaceLink,
  type Replacement,
  spellNames,
} from "../shared/respell.js";
import { bareName, columnName, type Comparison, rawOrObstacle } from "../shared/selections.js";

/** The filters that join the others by AND. Knex puts no parentheses round `whereRaw`, which may hold an OR. */
export const FILTERS = ["where", "andWhere", "whereNot", "andWhereNot"].concat(
  ["In", "NotIn", "Null", "NotNull", "Between", "NotBetween", "Like", "ILike"].map((suffix) => `where${suffix}`),
);

export function orObstacle(analysis: Analysis, chain: Chain): string | undefined {
  return rawOrObstacle(
    analysis,
    linksNamed(chain, "where", "andWhere").flatMap(({ args }) => args.slice(0, 1)),
  );
}

export function isJoin({ name }: Callee): boolean {
  return /^(inner|left|leftOuter)?join$/i.test(name);
}

/** The declared type of the table's rows, where the query has one. */
function recordType(analysis: Analysis, link: Callee): ts.Type | undefined {
  const [record] = typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(link.call));
  return propertyType(analysis, record, "base") ?? record;
}

function comparedIn(analysis: Analysis, { args }: Callee): { name: string; value: ts.Expression }[] {
  const [first, ...others] = args;
  const name = constantString(analysis, first);
  const value = others.length === 1 || stringOf(others[0]) === "=" ? others.at(-1) : undefined;
  return name && value ? [{ name, value }] : finalPropertiesOf(first);
}

export function comparisonsOf(analysis: Analysis, chain: Chain): Comparison[] {
  const compared = linksNamed(chain, "where", "andWhere")
    .flatMap((link) => comparedIn(analysis, link).map(({ name, value }) => ({ link, reference: name, value })))
    .filter(({ value }) => isPlainValue(analysis, value));
  const references = compared.map(({ reference }) => reference);
  return compared.map((each) => {
    const type = propertyType(analysis, recordType(analysis, each.link), bareName(each.reference));
    return { ...each, column: typedColumn(analysis, columnName(each.reference, references), type) };
  });
}

function inArguments(keys: readonly Comparison[], list: string, speller: Speller): string[] {
  const references = keys.map(({ reference }) => reference);
  if (keys.length === 1) return [...references.map((reference) => speller.quote(reference)), list];
  const key = speller.parameter("key");
  const values = keys.map(({ column }) => spellMember(key, column.name, speller.quote));
  return [spellNames(references, speller), `${list}.map((${key}) => [${values.join(", ")}])`];
}

/** Makes the query match every key of the list: one `whereIn` takes the place of the keys' filters. */
export function matchMany(keys: readonly Comparison[], list: string, speller: Speller): Replacement[] {
  const [first, ...others] = keys;
  if (first && others.length === 0 && first.link.args.length === 2)
    return [rename(first.link, "whereIn"), [first.value, list]];
  const args = inArguments(keys, list, speller);
  return [...new Set(keys.map(({ link }) => link))].flatMap((link, i) => {
    const drop = keys.filter((key) => key.link === link).map(({ reference }) => reference);
    const hasMore = (objectLiteral(link.args[0])?.properties.length ?? 1) > drop.length;
    if (!hasMore) return [i === 0 ? replaceLink(link, "whereIn", () => args) : dropLink(link)];
    return [
      ...changeObject(link.args[0], { drop }),
      ...(i === 0 ? [appendLink(link, `whereIn(${args.join(", ")})`)] : []),
    ];
  });
}
