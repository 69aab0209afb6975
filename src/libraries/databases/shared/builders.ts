// What Knex and Kysely have in common: they name tables and columns as text, and know no schema.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { camelCase } from "../../../edit/index.js";
import type { Change } from "../driver.js";
import type { Field, Filter, Group, Include, Reference, Write } from "../query.js";
import { namedTable } from "../schema.js";
import type { Callee } from "./callee.js";
import { type Chain, linksNamed } from "./chain.js";
import { allTerms, setsPlainValues, valuesIn } from "./filters.js";
import { constantString, namesOf, objectLiteral } from "./literals.js";
import type { Parsed } from "./operations.js";
import { isList, isPlainValue, propertyType, typedColumn } from "./types.js";

/** `books.id` */
function referenceIn(text: string): Reference {
  const dot = text.lastIndexOf(".");
  return { name: text.slice(dot + 1), qualifier: dot < 0 ? undefined : text.slice(0, dot) };
}

export function spellReference({ name, qualifier }: Reference): string {
  return qualifier ? `${qualifier}.${name}` : name;
}

/** What `books.id`, `books.*` or `title as name` selects. */
export function fieldIn(text: string): Field {
  const [column = "", alias] = text.trim().split(/\s+as\s+/i);
  const reference = referenceIn(column);
  return { property: alias ?? reference.name, kind: "column", reference };
}

export function spellAdditions({ select }: Change): string[] {
  return select.map(({ key: { reference }, property }) =>
    property === reference.name ? spellReference(reference) : `${spellReference(reference)} as ${property}`,
  );
}

/** A link's test of a column against a value. */
export interface ColumnTest {
  readonly text: string;
  readonly operator: string | undefined;
  readonly value: ts.Expression;
}

/** The filter that these links join by AND. */
export function linkFilter(
  analysis: Analysis,
  links: readonly Callee[],
  testsIn: (link: Callee) => readonly ColumnTest[],
  rowsIn: (link: Callee, reference: Reference) => readonly (ts.Type | undefined)[],
): Group {
  const texts = links.flatMap(testsIn).map(({ text }) => text);
  const termOf = (link: Callee, { text, operator, value }: ColumnTest): Filter => {
    const reference = referenceIn(text);
    // Two tables of a join may have a column of one name.
    const isShared = texts.some((other) => other !== text && referenceIn(other).name === reference.name);
    const name = isShared ? camelCase(text) : reference.name;
    const row = rowsIn(link, reference).find((type) => type?.getProperty(reference.name));
    const declared = propertyType(analysis, row, reference.name);
    // Kysely's `Generated<number>` has a type for each use.
    const type = propertyType(analysis, declared, "__select__") ?? declared;
    const domain = row?.getProperty(reference.name)?.declarations?.[0];
    const column = { ...typedColumn(analysis, name, type, "unchecked"), domain };
    const term = { node: link.call, column, reference, value };
    if (operator === "in") return { ...term, kind: "in" };
    return operator === "=" && isPlainValue(analysis, value)
      ? { ...term, kind: "equals" }
      : { kind: "other", node: link.call };
  };
  const terms = links.flatMap((link): Filter[] => {
    const tests = testsIn(link);
    const isWhole = tests.length >= (objectLiteral(link.args[0])?.properties.length ?? 1);
    return [
      ...tests.map((test) => termOf(link, test)),
      ...(isWhole ? [] : [{ kind: "other", node: link.call } as const]),
    ];
  });
  return allTerms(terms);
}

export function joinsIn(analysis: Analysis, chain: Chain, names: readonly string[]): Include[] {
  return linksNamed(chain, ...names).map(({ call, args, package: library }) => ({
    kind: "join",
    node: call,
    table: namedTable(library, constantString(analysis, args[0])),
  }));
}

/** What an insert or an update writes. `isPlain` says that each link means the same for many rows as for one. */
export function writtenBy(
  analysis: Analysis,
  action: Write["action"],
  data: ts.Expression | undefined,
  isPlain: boolean,
): Parsed<Write> {
  const { checker } = analysis;
  const isOneRow = data && !isList(analysis, data) && checker.typeBelievingCasts(data).getCallSignatures().length === 0;
  return {
    values: valuesIn(analysis, data, (name, value) => typedColumn(analysis, name, checker.typeBelievingCasts(value))),
    columns: isPlain ? namesOf(data) : undefined,
    item: isPlain && action === "insert" && isOneRow ? data : undefined,
    isIdempotent: isPlain && (action === "delete" || (action === "update" && setsPlainValues(analysis, data))),
  };
}
