// Prints a changed MikroORM query.
import type { Analysis } from "../../../../analysis/index.js";
import { type Printed, type Printer } from "../../driver.js";
import { blockedBy, blockedIf, type Obstacle } from "../../obstacles.js";
import { columnNames, type Equality, type Read } from "../../query.js";
import { overrideOf } from "../../shared/callee.js";
import { alternativesObstacle, matchAnyByDollar } from "../../shared/filters.js";
import { countsBy, groupedRowType, groupingObstacle } from "../../shared/grouping.js";
import { namesOf } from "../../shared/literals.js";
import {
  addedNames,
  appendLink,
  changeObject,
  printedWith,
  rename,
  replaceLink,
  spellNames,
  withItems,
} from "../../shared/respell.js";
import { hasMember } from "../../shared/types.js";

function printCounts(analysis: Analysis, read: Read, keys: readonly Equality[]): Printed | Obstacle {
  const { start } = read.chain;
  if (!hasMember(analysis, start.receiver, "createQueryBuilder")) return blockedBy("method", start.name);
  const names = columnNames(keys);
  const { spell } = printedWith(read, (list, speller) => {
    const count = `${speller.importName("@mikro-orm/core", "raw")}(${speller.quote("count(*) as count")})`;
    return [
      ...matchAnyByDollar(read.where, keys, list),
      replaceLink(start, "createQueryBuilder", (copy) => start.args.slice(0, -1).map(copy)),
      appendLink(start, `select([${[...names.map(speller.quote), count].join(", ")}])`, true),
      appendLink(start, (copy) => `where(${copy(read.where.node ?? read.node)})`, true),
      appendLink(start, `groupBy(${spellNames(names, speller)})`, true),
      appendLink(start, `execute${groupedRowType(keys, true, "[]")}()`, true),
    ];
  });
  const answer = countsBy(keys, (row) => `Number(${row}.count)`);
  return groupingObstacle(keys) ?? overrideOf(analysis, start, ["createQueryBuilder"]) ?? { spell, answer };
}

export const mikroOrmPrinter: Printer = {
  read(analysis, read, change) {
    const { options, where, chain } = read;
    const { anyOf, groupBy } = change;
    // A key cannot be added for the Map alone: the identity map would hand it to everyone.
    const obstacle = alternativesObstacle(where, anyOf) ?? blockedIf("keyLeftOut", addedNames(change)[0]);
    if (obstacle || groupBy) return obstacle ?? printCounts(analysis, read, anyOf);
    const [{ start }, drop] = [chain, ["limit", "failHandler"]];
    const needsNoOptions = options && namesOf(options)?.every((name) => drop.includes(name));
    return (
      overrideOf(analysis, start, ["find"]) ??
      printedWith(read, (list) => [
        ...matchAnyByDollar(where, anyOf, list),
        ...changeObject(options, { drop }),
        needsNoOptions
          ? replaceLink(start, "find", (copy) => start.args.slice(0, -1).map(copy))
          : rename(start, "find"),
      ])
    );
  },
  writeKeys: (_, write, key) => printedWith(write, (list) => matchAnyByDollar(write.where, [key], list)),
  writeItems: (_, write) => withItems(write, rename(write.chain.start, "insertMany")),
};
