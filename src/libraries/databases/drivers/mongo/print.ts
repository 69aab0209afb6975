// Prints a changed query of Mongoose or of the MongoDB driver.
import { type Analysis, isJavaScript, mayBeNullish, typeOf } from "../../../../analysis/index.js";
import { type Change, type Printed, type Printer, type Speller } from "../../driver.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import { equalitiesOf, type Equality, type Group, type Read } from "../../query.js";
import { overrideOf } from "../../shared/callee.js";
import { linksNamed } from "../../shared/chain.js";
import { alternativesObstacle, matchAnyByDollar } from "../../shared/filters.js";
import {
  addedNames,
  additionObstacle,
  appendLink,
  changeObject,
  dropLink,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  withItems,
} from "../../shared/respell.js";
import { typedColumn } from "../../shared/types.js";

/** Mongoose casts a query's values to the schema's types, but not a pipeline's. */
function needsNoCast(analysis: Analysis, { terms }: Group): boolean {
  return terms.every((term) => {
    const holds = term.kind === "equals" && typedColumn(analysis, "", typeOf(analysis, term.value)).holds;
    return term.kind === "equals" && holds !== "unknown" && holds === term.column.holds;
  });
}

function printCounts(analysis: Analysis, read: Read, keys: readonly Equality[]): Printed | Obstacle {
  const { where, chain } = read;
  const { start, last } = chain;
  const [key, ...others] = keys;
  if (!key || others.length > 0) return blockedBy("compositeKey", start.name);
  const isDriver = start.package === "mongodb";
  const mayDropFilter = equalitiesOf(read).some((other) => other !== key && mayBeNullish(analysis, other.value));
  if (mayDropFilter || !(isDriver || needsNoCast(analysis, where))) return blockedBy("cast");
  const rowType = isJavaScript(read.node) ? "" : "<{ _id: unknown; count: number }>";
  const { spell } = printedWith(read, (list, speller) => {
    const group = `{ $group: { _id: ${speller.quote(`$${key.column.name}`)}, count: { $sum: 1 } } }`;
    return [
      ...matchAnyByDollar(where, keys, list),
      replaceLink(start, `aggregate${rowType}`, (copy) => [
        `[\n\t{ $match: ${copy(where.node ?? read.node)} },\n\t${group},\n]`,
        ...start.args.slice(1).map(copy),
      ]),
      ...(isDriver ? [appendLink(last, "toArray()")] : []),
    ];
  });
  return { spell, answer: { kind: "summary", keys: ["_id"], value: (row) => `${row}.count` } };
}

function selecting({ chain: { start }, selection }: Read, change: Change, speller: Speller): Replacement[] {
  const added = addedNames(change);
  if (start.package === "mongodb") return changeObject(selection.node, { prepend: added.map((name) => `${name}: 1`) });
  const select = (names: string): Replacement => appendLink(start, `select(${speller.quote(names)})`);
  return start.name === "exists"
    ? [select(["_id", ...added].join(" ")), appendLink(start, "lean()")]
    : added.map(select);
}

export const mongoPrinter: Printer = {
  read(analysis, read, change) {
    const { chain, where, options } = read;
    const { anyOf, groupBy } = change;
    if (groupBy) return printCounts(analysis, read, groupBy);
    const asArray =
      chain.start.package === "mongodb" && chain.start === chain.last ? [appendLink(chain.last, "toArray()")] : [];
    return (
      overrideOf(analysis, chain.start, ["find", "findOne"]) ??
      additionObstacle(read, change) ??
      alternativesObstacle(where, anyOf) ??
      printedWith(read, (list, speller) => [
        ...matchAnyByDollar(where, anyOf, list),
        ...selecting(read, change, speller),
        rename(chain.start, "find"),
        ...changeObject(options, { drop: ["limit"] }),
        ...linksNamed(chain, "limit", "orFail").map(dropLink),
        ...asArray,
      ])
    );
  },
  writeKeys: (_, write, key) =>
    printedWith(write, (list) => [
      rename(write.chain.start, `${write.action}Many`),
      ...matchAnyByDollar(write.where, [key], list),
    ]),
  writeItems: (_, write) => ({ ...withItems(write, rename(write.chain.start, "insertMany")), splitsList: true }),
};
