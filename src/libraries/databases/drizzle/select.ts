// `db.select().from(users).where(…)` and `db.$count(users, …)`.
import { type Analysis, hasNode, sameSyntax, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/snippets.js";
import type { Batch, Equality, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import { type Callee, libraryCall } from "../shared/callee.js";
import { type Chain, chainLimit, chainObstacle, linksNamed } from "../shared/chain.js";
import { valueBehind } from "../shared/constants.js";
import { chunkFor, columnNames, pickKeys } from "../shared/filters.js";
import { isFullyNamed, objectLiteral, propertiesOf, propertyOf } from "../shared/literals.js";
import { LOCK_OBSTACLE, reading, rowsAnswer } from "../shared/operations.js";
import {
  appendLink,
  changeObject,
  dropLink,
  rename,
  replaceLink,
  type Replacement,
  respell,
  spellObject,
} from "../shared/respell.js";
import { fragmentKind, isAggregateName, SELECTION_OBSTACLE } from "../shared/selections.js";
import { type Comparison, type Condition, conditionOf, matchMany } from "./conditions.js";
import { DRIZZLE, isTableOrColumn, tableOf } from "./table.js";

const JOINS = ["innerJoin", "leftJoin"];
const LINKS = new Set(["select", "from", "where", "orderBy", "limit", "offset", "execute", "all", "get", ...JOINS]);

type Kind = ReturnType<typeof fragmentKind>;

function spreadTable(analysis: Analysis, element: ts.ObjectLiteralElementLike): ts.Expression | undefined {
  const spread = ts.isSpreadAssignment(element) ? libraryCall(analysis, element.expression, DRIZZLE) : undefined;
  return spread && /^get(Table)?Columns$/.test(spread.name) ? spread.args[0] : undefined;
}

function selectedKinds(analysis: Analysis, selection: ts.Expression): Kind[] {
  const value = unwrap(selection);
  if (ts.isTaggedTemplateExpression(value)) return [fragmentKind(value.template.getText())];
  if (ts.isObjectLiteralExpression(value)) {
    return value.properties.flatMap((element) => {
      const property = propertyOf(element);
      return property ? selectedKinds(analysis, property.value) : spreadTable(analysis, element) ? "perRow" : "unknown";
    });
  }
  const callee = libraryCall(analysis, value, DRIZZLE);
  if (callee?.receiver && /^(as|mapWith)$/.test(callee.name)) return selectedKinds(analysis, callee.receiver);
  if (callee && isAggregateName(callee.name)) return ["aggregate"];
  return [isTableOrColumn(analysis, value) ? "perRow" : "unknown"];
}

/** Over no rows, a count is 0 and the other aggregates are null. */
function emptyRowOf(analysis: Analysis, selection: ts.Expression | undefined): string | undefined {
  const fields = propertiesOf(selection).map(({ name, value }) => {
    const aggregate = libraryCall(analysis, value, DRIZZLE)?.name ?? "";
    return isAggregateName(aggregate) && /^\w+$/.test(name)
      ? `${name}: ${aggregate.startsWith("count") ? 0 : null}`
      : undefined;
  });
  return isFullyNamed(selection) && fields.every((field) => field !== undefined) ? spellObject(fields) : undefined;
}

/** Whether these parts of a query may read tables of their own: SQL text, subqueries, conditions made elsewhere. */
export function mayHideTables(analysis: Analysis, parts: readonly ts.Node[]): boolean {
  const isHidden = (node: ts.Node): boolean => {
    if (ts.isTaggedTemplateExpression(node)) return /\b(select|from)\b/i.test(node.template.getText());
    const isArgument = ts.isCallExpression(node.parent) && node.parent.expression !== node;
    if (!isArgument || !ts.isExpression(node) || libraryCall(analysis, node, DRIZZLE)?.owner === "") return false;
    const type = analysis.checker.typeBelievingCasts(node).getNonNullableType();
    return type.getProperty("getSQL") !== undefined && !isTableOrColumn(analysis, node);
  };
  return parts.some((part) => hasNode(part, isHidden));
}

interface Select {
  readonly chain: Chain;
  readonly last: Callee;
  readonly selection?: ts.Expression;
  readonly condition: Condition;
  readonly aggregates: boolean;
}

/** The property under which a selection gives a column, if it does. */
function selectedAs(analysis: Analysis, selection: ts.Expression, { reference }: Comparison): string | undefined {
  const properties = propertiesOf(selection);
  const isSpread = objectLiteral(selection)?.properties.some((element) => {
    const table = spreadTable(analysis, element);
    return table && sameSyntax(table, reference.expression);
  });
  const name = reference.name.text;
  if (isSpread && !properties.some((property) => property.name === name)) return name;
  return properties.find(({ value }) => sameSyntax(value, reference))?.name;
}

function selectBatch(analysis: Analysis, select: Select, keys: readonly Equality[]): Batch | string {
  const { chain, last, selection, condition, aggregates } = select;
  if (!selection && linksNamed(chain, ...JOINS).length > 0) {
    return "A join without a selection nests each row under its table. Select the columns that you need.";
  }
  const taken = selection ? analysis.checker.typeBelievingCasts(selection) : undefined;
  const columns = pickKeys(condition.comparisons, keys).map((key) => {
    const { name } = key.column;
    const property = selection ? selectedAs(analysis, selection, key) : name;
    return { ...key, isAdded: !property, property: property ?? (taken?.getProperty(name) ? `${name}Key` : name) };
  });
  const added = columns.filter(({ isAdded }) => isAdded);
  const references = (speller: Speller): string => columns.map(({ reference }) => speller.copy(reference)).join(", ");
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [
      ...matchMany(analysis, condition, keys, list, speller),
      ...changeObject(selection, {
        prepend: added.map(({ property, reference }) => spellField(property, speller.copy(reference), speller.quote)),
      }),
      ...linksNamed(chain, "limit").map(dropLink),
      ...linksNamed(chain, "get").map((link) => rename(link, "all")),
      ...(aggregates
        ? linksNamed(chain, "where").map((link) => appendLink(link, `groupBy(${references(speller)})`))
        : []),
    ]);
  const propertyNames = (some: typeof columns): string[] => some.map(({ property }) => property);
  return { query, chunk: chunkFor(keys), answer: rowsAnswer(propertyNames(columns), propertyNames(added)) };
}

export function selectRead(analysis: Analysis, chain: Chain, last: Callee): Operation {
  const [selection] = linksNamed(chain, "select")[0]?.args ?? [];
  const [from] = linksNamed(chain, "from")[0]?.args ?? [];
  const table = tableOf(analysis, from);
  const joined = linksNamed(chain, ...JOINS).map(({ args }) => tableOf(analysis, args[0]).name);
  const filters = linksNamed(chain, "where").flatMap(({ args }) => args);
  const condition = conditionOf(
    analysis,
    valueBehind(filters.at(-1)) ?? filters.at(-1),
    joined.length > 0 ? from : undefined,
  );
  const kinds = selection ? selectedKinds(analysis, selection) : [];
  const aggregates = kinds.includes("aggregate");
  const locks = linksNamed(chain, "for").length > 0;
  const obstacle =
    (locks ? LOCK_OBSTACLE : chainObstacle(chain, LINKS)) ??
    (kinds.includes("unknown") || (selection && !objectLiteral(selection)) ? SELECTION_OBSTACLE : condition.obstacle);
  const isKnown =
    table.name &&
    !obstacle &&
    !mayHideTables(
      analysis,
      chain.links.flatMap(({ args }) => args),
    );
  return reading({
    node: last.call,
    table: table.name,
    noun: table.name,
    joins: isKnown && joined.every((name) => name !== undefined) ? joined : "any",
    equalities: condition.comparisons,
    // A join may give several rows for one key.
    uniqueKeys: joined.length === 0 ? table.uniqueKeys : undefined,
    result: last.name === "get" ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    limit: chainLimit(chain),
    ordered: linksNamed(chain, "orderBy").length > 0,
    aggregates,
    emptyRow: aggregates ? emptyRowOf(analysis, selection) : undefined,
    locks,
    nullKeyMisses: !aggregates,
    obstacle,
    batch: (keys) => selectBatch(analysis, { chain, last, selection, condition, aggregates }, keys),
  });
}

export function countRead(analysis: Analysis, callee: Callee): Operation {
  const [from, filter] = callee.args;
  const table = tableOf(analysis, from);
  const condition = conditionOf(analysis, valueBehind(filter) ?? filter);
  const query = (keys: readonly Equality[], list: string, speller: Speller): string => {
    const compared = pickKeys(condition.comparisons, keys);
    const columns = compared.map(({ column, reference }) =>
      spellField(column.name, speller.copy(reference), speller.quote),
    );
    const selection = spellObject([...columns, `count: ${speller.importName(DRIZZLE, "count")}()`]);
    const links: Replacement[] = [
      replaceLink(callee, "select", () => [selection]),
      ...[from, filter].flatMap((part, i) =>
        part ? [appendLink(callee, (copy) => `${i ? "where" : "from"}(${copy(part)})`)] : [],
      ),
      appendLink(callee, `groupBy(${compared.map(({ reference }) => speller.copy(reference)).join(", ")})`),
    ];
    return respell(speller, callee.call, [...matchMany(analysis, condition, keys, list, speller), ...links]);
  };
  return reading({
    node: callee.call,
    table: table.name,
    noun: table.name,
    joins: table.name && !mayHideTables(analysis, callee.args) ? [] : "any",
    equalities: condition.comparisons,
    uniqueKeys: table.uniqueKeys,
    result: { kind: "count" },
    ordered: false,
    nullKeyMisses: true,
    obstacle: condition.obstacle,
    batch: (keys) => ({
      query: (list, speller) => query(keys, list, speller),
      chunk: chunkFor(keys),
      answer: { kind: "summary", keys: columnNames(keys), value: (row) => `${row}.count` },
    }),
  });
}
