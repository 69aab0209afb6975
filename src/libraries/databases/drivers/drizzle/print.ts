// Prints a changed Drizzle query.
import { type Analysis, referencesTo, unwrap } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { spellField, spellMember } from "../../../../edit/index.js";
import type { Change, Printer, Speller } from "../../driver.js";
import { blockedBy } from "../../obstacles.js";
import type { Equality, Group, Read } from "../../query.js";
import { type Callee, calleeOf, moduleOf, symbolOf } from "../../shared/callee.js";
import { type Chain, linksNamed } from "../../shared/chain.js";
import { alternativesObstacle, matchAny } from "../../shared/filters.js";
import { countsBy } from "../../shared/grouping.js";
import { keyOf, objectLiteral } from "../../shared/literals.js";
import {
  addedNames,
  appendLink,
  changeObject,
  dropLink,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  spellObject,
  withItems,
} from "../../shared/respell.js";

/** The `users.id` of `eq(users.id, id)`. */
function spellColumn({ node }: Equality, speller: Speller): string {
  return speller.copy(unwrap((node as ts.CallExpression).arguments[0] as ts.Expression));
}

/** Reaches other operators the way that the user's code reaches `eq`, and gives the changes that this takes. */
function operatorsLike(
  analysis: Analysis,
  eq: Callee,
  speller: Speller,
): [(name: string) => string, () => Replacement[]] {
  const { receiver } = eq;
  if (receiver) return [(name) => `${speller.copy(receiver)}.${name}`, () => []];
  const binding = symbolOf(analysis, eq.call.expression)?.valueDeclaration;
  if (!binding || !ts.isBindingElement(binding) || !ts.isParameter(binding.parent.parent)) {
    return [(name) => speller.importName(moduleOf(analysis, eq), name), () => []];
  }
  const wanted = new Set<string>();
  const bound = binding.parent.elements.map((it) =>
    ts.isBindingElement(it) && !it.propertyName ? keyOf(it.name) : undefined,
  );
  const changes = (): Replacement[] => {
    const isNeeded =
      wanted.has("or") || referencesTo(analysis, binding).some((use) => use !== eq.nameNode && use !== binding.name);
    const names = [...wanted].filter((name) => !bound.includes(name));
    return names.length > 0 ? [[binding, (own) => [...(isNeeded ? [own()] : []), ...names].join(", ")]] : [];
  };
  return [(name) => (wanted.add(name), name), changes];
}

function matchKeys(
  analysis: Analysis,
  where: Group,
  keys: readonly Equality[],
  list: string,
  speller: Speller,
): Replacement[] {
  if (objectLiteral(where.node)) return matchAny(where, keys, list, `{ in: ${list} }`, () => "OR");
  const [first, ...others] = keys;
  const eq = first && ts.isCallExpression(first.node) ? calleeOf(analysis, first.node) : undefined;
  if (!first || !eq || !where.node) return [];
  const [operator, bindingChanges] = operatorsLike(analysis, eq, speller);
  if (others.length === 0) return [[eq.call.expression, operator("inArray")], [first.value, list], ...bindingChanges()];
  const [and, or, key] = [operator("and"), operator("or"), speller.parameter("key")];
  const fixed = where.terms.flatMap((term) => (keys.some((it) => it === term) ? [] : (term.node ?? [])));
  const whole: Replacement[1] = (_, copy) => {
    const anyKey = `${or}(...${list}.map((${key}) => ${and}(${keys.map(({ node }) => copy(node)).join(", ")})))`;
    return fixed.length > 0 ? `${and}(${[anyKey, ...fixed.map((node) => copy(node))].join(", ")})` : anyKey;
  };
  const values = keys.map(({ column, value }): Replacement => [value, spellMember(key, column.name, speller.quote)]);
  return [...values, [where.node, whole], ...bindingChanges()];
}

function spellGroupBy(keys: readonly Equality[], speller: Speller): string {
  return `groupBy(${keys.map((key) => spellColumn(key, speller)).join(", ")})`;
}

function groupedBy(chain: Chain, keys: readonly Equality[], speller: Speller): Replacement[] {
  const [own] = linksNamed(chain, "groupBy");
  if (!own) return linksNamed(chain, "where").map((link) => appendLink(link, spellGroupBy(keys, speller)));
  return [
    replaceLink(own, "groupBy", (copy) => [...keys.map((key) => spellColumn(key, speller)), ...own.args.map(copy)]),
  ];
}

function selectChanges({ chain, selection }: Read, { select, groupBy }: Change, speller: Speller): Replacement[] {
  const prepend = select.map(({ property, key }) => spellField(property, spellColumn(key, speller), speller.quote));
  return [
    ...changeObject(selection.node, { prepend }),
    ...linksNamed(chain, "limit").map(dropLink),
    ...linksNamed(chain, "get").map((link) => rename(link, "all")),
    ...(groupBy ? groupedBy(chain, groupBy, speller) : []),
  ];
}

function countChanges(
  { chain: { start } }: Read,
  { groupBy = [] }: Change,
  speller: Speller,
  analysis: Analysis,
): Replacement[] {
  const columns = groupBy.map((key) => spellField(key.column.name, spellColumn(key, speller), speller.quote));
  const selection = spellObject([...columns, `count: ${speller.importName(moduleOf(analysis, start), "count")}()`]);
  return [
    replaceLink(start, "select", () => [selection]),
    ...start.args.map((part, i) => appendLink(start, (copy) => `${i ? "where" : "from"}(${copy(part)})`)),
    appendLink(start, spellGroupBy(groupBy, speller)),
  ];
}

function relationalChanges({ chain, options, selection: { node, omitted } }: Read, change: Change): Replacement[] {
  const added = addedNames(change);
  const selectsAll = added.length > 0 && added.length === omitted?.length;
  return [
    rename(chain.start, "findMany"),
    ...changeObject(node, { drop: added, prepend: omitted ? [] : added.map((name) => `${name}: true`) }),
    ...changeObject(options, { drop: selectsAll ? ["limit", "columns"] : ["limit"] }),
  ];
}

export const drizzlePrinter: Printer = {
  read(analysis, read, change) {
    const { anyOf } = change;
    if (!read.selection.node && read.includes.some(({ kind }) => kind === "join")) return blockedBy("nestedJoin");
    const alternatives = objectLiteral(read.where.node) && alternativesObstacle(read.where, anyOf);
    if (alternatives) return alternatives;
    const counts = read.result.kind === "count";
    const others = counts ? countChanges : read.options ? relationalChanges : selectChanges;
    return {
      ...printedWith(read, (list, speller) => [
        ...matchKeys(analysis, read.where, anyOf, list, speller),
        ...others(read, change, speller, analysis),
      ]),
      answer: counts ? countsBy(anyOf, (row) => `${row}.count`) : undefined,
    };
  },
  writeKeys: (analysis, write, key) =>
    printedWith(write, (list, speller) => matchKeys(analysis, write.where, [key], list, speller)),
  writeItems: (_, write) => withItems(write),
};
