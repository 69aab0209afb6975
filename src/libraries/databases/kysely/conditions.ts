// Kysely's filters: `where("id", "=", id)`.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { spellMember } from "../../../edit/snippets.js";
import type { Speller } from "../model.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, linksNamed } from "../shared/chain.js";
import { isPlainValue, literalText, propertyType, typeArgumentsOf, typedColumn } from "../shared/columns.js";
import { constantString, stringOf } from "../shared/literals.js";
import { dropLink, replaceLink, type Replacement } from "../shared/respell.js";
import { bareName, columnName, type Comparison } from "../shared/selections.js";

export const JOINS = ["innerJoin", "leftJoin"];

/** What a row holds in a column, by the `Database` interface. */
function selectedType(analysis: Analysis, link: Callee, reference: string): ts.Type | undefined {
  const [database, inScope] = typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(link.call));
  const tables = reference.includes(".")
    ? [reference.slice(0, reference.lastIndexOf("."))]
    : (inScope?.isUnion() ? inScope.types : [inScope]).flatMap((type) => literalText(type) ?? []);
  const declared = tables.map((table) => propertyType(analysis, database, table, bareName(reference))).find(Boolean);
  return propertyType(analysis, declared, "__select__") ?? declared;
}

export function comparisonsOf(analysis: Analysis, chain: Chain): Comparison[] {
  const compared = linksNamed(chain, "where").flatMap((link) => {
    const [left, operator, value] = link.args;
    const reference = constantString(analysis, left);
    return reference && value && stringOf(operator) === "=" && isPlainValue(analysis, value)
      ? [{ link, reference, value }]
      : [];
  });
  const references = compared.map(({ reference }) => reference);
  return compared.map((each) => {
    const type = selectedType(analysis, each.link, each.reference);
    return { ...each, column: typedColumn(analysis, columnName(each.reference, references), type) };
  });
}

/** Makes the query match every key of the list. */
export function matchMany(keys: readonly Comparison[], list: string, speller: Speller): Replacement[] {
  const [first, ...others] = keys;
  const operator = first?.link.args[1];
  if (!first || !operator) return [];
  if (others.length === 0)
    return [
      [operator, speller.quote("in")],
      [first.value, list],
    ];
  const [eb, key] = [speller.parameter("eb"), speller.parameter("key")];
  const tests = keys.map(
    ({ reference, column }) =>
      `${eb}(${speller.quote(reference)}, ${speller.quote("=")}, ${spellMember(key, column.name, speller.quote)})`,
  );
  const anyKey = `(${eb}) => ${eb}.or(${list}.map((${key}) => ${eb}.and([${tests.join(", ")}])))`;
  return [replaceLink(first.link, "where", () => [anyKey]), ...others.map(({ link }) => dropLink(link))];
}
