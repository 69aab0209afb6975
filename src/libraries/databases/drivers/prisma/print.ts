// Prints a changed Prisma query.
import type { Analysis } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { type Printed, type Printer, type Speller } from "../../driver.js";
import { blockedBy, blockedIf, isObstacle, type Obstacle } from "../../obstacles.js";
import { columnNames, type Equality, type Group, type Query, type Read } from "../../query.js";
import { overrideOf } from "../../shared/callee.js";
import { alternativesObstacle } from "../../shared/filters.js";
import { countsBy } from "../../shared/grouping.js";
import { isFullyNamed, namesOf, objectLiteral } from "../../shared/literals.js";
import {
  addedNames,
  additionObstacle,
  changeObject,
  printedWith,
  rename,
  type Replacement,
  spellNames,
  spellObject,
} from "../../shared/respell.js";
import { hasMember } from "../../shared/types.js";
import { extensionsOn } from "./extensions.js";

/** Only the `…Unique` methods take a compound key, so that is spread out. */
function matchKeys({ node: filter, terms }: Group, keys: readonly Equality[], list: string): Replacement[] {
  const object = objectLiteral(filter);
  const [key, ...others] = keys;
  if (!filter || !object || !key) return [];
  const compounds = terms.flatMap(({ node }) =>
    node && ts.isObjectLiteralExpression(node.parent) && node.parent !== object ? node.parent : [],
  );
  const inList: Replacement = [ts.isPropertyAssignment(key.node) ? key.node.initializer : key.value, `{ in: ${list} }`];
  if (others.length === 0 && compounds.length === 0) return [inList];
  const flat = object.properties.flatMap((it) => compounds.find(({ parent }) => parent === it)?.properties ?? [it]);
  const kept = others.length === 0 ? flat : flat.filter((property) => !keys.some(({ node }) => node === property));
  const alternatives = others.length === 0 ? [] : [`OR: ${list}`];
  return [inList, [filter, (_, copy) => spellObject([...alternatives, ...kept.map((property) => copy(property))])]];
}

/** The query as a call of `many`, unless the project stands in the way. */
function calling(
  analysis: Analysis,
  query: Query,
  many: string,
  replacements: (list: string, speller: Speller) => Replacement[],
  more: Partial<Printed> = {},
): Printed | Obstacle {
  const { start } = query.chain;
  const extensions = extensionsOn(analysis, query, many);
  if (isObstacle(extensions)) return extensions;
  if (!hasMember(analysis, start.receiver, many)) return blockedBy("missingMethod", many);
  const { spell } = printedWith(query, (list, speller) => [rename(start, many), ...replacements(list, speller)]);
  return (
    overrideOf(analysis, start, [many]) ?? { ...more, spell, assumptions: [...extensions, ...(more.assumptions ?? [])] }
  );
}

function printCounts(analysis: Analysis, read: Read, keys: readonly Equality[]): Printed | Obstacle {
  if (namesOf(read.options)?.join() !== "where") return blockedBy("plainFilter");
  const replacements = (list: string, speller: Speller): Replacement[] => [
    ...matchKeys(read.where, keys, list),
    ...changeObject(read.options, {
      prepend: [`by: ${spellNames(columnNames(keys), speller)}`],
      append: ["_count: true"],
    }),
  ];
  return calling(analysis, read, "groupBy", replacements, { answer: countsBy(keys, (row) => `${row}._count`) });
}

function withoutResult({ options }: Query): Replacement[] {
  return changeObject(options, { drop: ["select", "include", "omit"] });
}

export const prismaPrinter: Printer = {
  read(analysis, read, change) {
    const { anyOf, groupBy } = change;
    const added = addedNames(change);
    const obstacle =
      alternativesObstacle(read.where, anyOf) ??
      additionObstacle(read, change) ??
      (isFullyNamed(read.selection.node) ? undefined : blockedIf("keyLeftOut", added[0]));
    if (obstacle) return obstacle;
    if (groupBy) return printCounts(analysis, read, groupBy);
    return calling(analysis, read, "findMany", (list) => [
      ...matchKeys(read.where, anyOf, list),
      ...changeObject(read.selection.node, { prepend: added.map((name) => `${name}: true`) }),
      ...changeObject(read.options, { drop: ["take"] }),
    ]);
  },
  writeItems: (analysis, write, item) =>
    calling(analysis, write, "createMany", (list) => [[item, list], ...withoutResult(write)], { splitsList: true }),
  writeKeys(analysis, write, key) {
    const [single, many] = [write.chain.start.name, `${write.action}Many`];
    const assumptions =
      single === many ? [] : [`every key finds a row (\`${single}\` throws on a miss, and \`${many}\` does not)`];
    const replacements = (list: string): Replacement[] => [
      ...matchKeys(write.where, [key], list),
      ...withoutResult(write),
    ];
    return calling(analysis, write, many, replacements, { assumptions });
  },
};
