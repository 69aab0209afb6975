// Whether two reads of one file are the same query, apart from their filters or their keys.
import { contains, sameSyntax, unwrap } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { compareTables, type Equality, type Read } from "../../../src/libraries/databases/index.js";

const SENDS = /^(exec|execute\w*|getOne|getOneOrFail|getMany|first|toArray)$/;

type Term = Read["where"]["terms"][number];

function sameSets<Item>(a: readonly Item[], b: readonly Item[], isSame: (x: Item, y: Item) => boolean): boolean {
  return (
    a.length === b.length && a.every((x) => b.some((y) => isSame(x, y))) && b.every((y) => a.some((x) => isSame(x, y)))
  );
}

/** All that the query is given besides its filter and its limit: selection, relations, order, transaction, scopes. */
function settingsOf({ chain, where, limit }: Read): [name: string, value?: ts.Node][] {
  const filters = [where.node, limit, ...where.terms.map((it) => ("value" in it ? it.value : it.node))].filter(
    (it) => it !== undefined,
  );
  const isFilter = (node: ts.Node): boolean => filters.some((it) => contains(node, it));
  return chain.links.flatMap((link): [string, ts.Node?][] => {
    // The methods that take the filter or send the query differ in how many rows they want. `lean()` says more.
    const isNeutral = SENDS.test(link.name) || link.args.some((it) => where.node && contains(it, where.node));
    const name = isNeutral ? "" : link.name;
    if (name && link.args.some(isFilter)) return [];
    const parts = link.args
      .map(unwrap)
      .flatMap((it): readonly ts.Node[] =>
        ts.isObjectLiteralExpression(it) && it !== where.node ? it.properties : [it],
      );
    const kept = parts.filter((it) => !isFilter(it));
    return name && kept.length === 0 ? [[name]] : kept.map((it) => [name, it]);
  });
}

export function sameApartFromFilter(one: Read, many: Read): boolean {
  const isSame = ([x, a]: [string, ts.Node?], [y, b]: [string, ts.Node?]): boolean =>
    x === y && (a && b ? sameSyntax(a, b) : a === b);
  return (
    compareTables(one.table, many.table) === "same" &&
    many.result.kind === "rows" &&
    !many.limit &&
    !many.offset &&
    !many.lock &&
    sameSyntax(one.client.node, many.client.node) &&
    one.order.length === many.order.length &&
    one.order.every((it, i) => sameSyntax(it, many.order[i] ?? many.node)) &&
    sameSets(settingsOf(one), settingsOf(many), isSame)
  );
}

function sameTerm(a: Term, b: Term): boolean {
  if ("value" in a && "value" in b)
    return (
      a.kind === b.kind &&
      a.column.name === b.column.name &&
      a.reference.qualifier === b.reference.qualifier &&
      sameSyntax(a.value, b.value)
    );
  // A link of a chain is judged by its own arguments.
  const [x, y] = [a, b].map(({ node }): readonly ts.Node[] =>
    node &&
    ts.isCallExpression(node) &&
    ts.isPropertyAccessExpression(node.expression) &&
    ts.isCallExpression(node.expression.expression)
      ? [node.expression.name, ...node.arguments]
      : node
        ? [node]
        : [],
  );
  return (
    a.kind === b.kind && !!x?.length && x.length === y?.length && x.every((it, i) => sameSyntax(it, y[i] as ts.Node))
  );
}

/** The list that `many` takes where `one` compares with its key, if all their other conditions are the same. */
export function listInPlaceOf(key: Equality, one: Read, many: Read): ts.Expression | undefined {
  const list = many.where.terms.find(
    (it) =>
      it.kind === "in" && it.column.name === key.column.name && it.reference.qualifier === key.reference.qualifier,
  );
  const isSame = sameSets(
    one.where.terms.filter((it) => it !== key),
    many.where.terms.filter((it) => it !== list),
    sameTerm,
  );
  return list && "value" in list && isSame && sameApartFromFilter(one, many) ? list.value : undefined;
}
