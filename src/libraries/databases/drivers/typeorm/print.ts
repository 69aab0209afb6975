// Prints a changed TypeORM query.
import { type Analysis, hasModifier, mayBeNullish } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { spellMember } from "../../../../edit/index.js";
import { type Answer, type Change, type Printed, type Printer, type Speller } from "../../driver.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import { columnNames, type Equality, type Field, type Group, type Read } from "../../query.js";
import { nounOf } from "../../schema.js";
import { spellReference } from "../../shared/builders.js";
import { overrideOf } from "../../shared/callee.js";
import { linkOf } from "../../shared/chain.js";
import { decoratorOption } from "../../shared/classes.js";
import { countsBy, groupedRowType, groupingObstacle } from "../../shared/grouping.js";
import { isFullyNamed, isTrue, keyOf, namesOf, optionsNamed, propertiesOf, stringsOf } from "../../shared/literals.js";
import {
  addedNames,
  changeObject,
  prependStrings,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  respell,
  spellNames,
  spellObject,
  withItems,
} from "../../shared/respell.js";
import { decorationsOn, type Entity, type EntityCall, entityCallOf, isRelation } from "./schema.js";

/** A list of filters is their OR. */
function matchKeys({ node: filter }: Group, keys: readonly Equality[], list: string, speller: Speller): Replacement[] {
  const [first, ...others] = keys;
  if (!filter || !first) return [];
  if (others.length === 0)
    return [[first.value, first.value === filter ? list : `${speller.importName("typeorm", "In")}(${list})`]];
  if (namesOf(filter)?.toSorted().join() === columnNames(keys).toSorted().join()) return [[filter, list]];
  const key = speller.parameter("key");
  const values = keys.map(({ column, value }): Replacement => [value, spellMember(key, column.name, speller.quote)]);
  return [...values, [filter, (own) => `${list}.map((${key}) => (${own()}))`]];
}

/** A statement that leaves an entity as if a column had not been selected, where the class shows how. */
function stripOf(
  analysis: Analysis,
  { hooks }: Read,
  { lineage }: Entity,
  [name, ...more]: readonly string[],
): Printed["strip"] {
  const members = lineage.flatMap((declaration) => [...declaration.members]);
  const [field, ...others] = members.filter((member) => keyOf(member.name) === name);
  // A hook or a constructor may have made something of the key.
  if (!name || more.length > 0 || hooks.length > 0 || members.some(ts.isConstructorDeclaration)) return undefined;
  if (!field || !ts.isPropertyDeclaration(field) || field.initializer || others.length > 0) return undefined;
  const { target = ts.ScriptTarget.ES5, useDefineForClassFields = target >= ts.ScriptTarget.ES2022 } = analysis.options;
  const isDefined = useDefineForClassFields && !hasModifier(field, ts.SyntaxKind.DeclareKeyword);
  return (row) =>
    isDefined
      ? `Object.assign(${row}, { ${name}: undefined })`
      : `Reflect.deleteProperty(${row}, ${JSON.stringify(name)})`;
}

function printRows(analysis: Analysis, read: Read, call: EntityCall, change: Change): Printed | Obstacle {
  const { options, selection } = read;
  const added = addedNames(change);
  const isNullable = ({ property }: Field): boolean =>
    isTrue(decoratorOption(decorationsOn(call.entity, property), "nullable"));
  if (added.length > 0 && selection.fields.every(isNullable)) return blockedBy("allNull");
  const method = options ? "find" : "findBy";
  const { spell } = printedWith(read, (list, speller) => [
    rename(call, method),
    ...matchKeys(read.where, change.anyOf, list, speller),
    ...prependStrings(selection.node, added, speller),
    ...changeObject(selection.node, { drop: added, prepend: added.map((name) => `${name}: true`) }),
    ...changeObject(options, { drop: ["take"] }),
  ]);
  return (
    overrideOf(analysis, call, [call.name, method]) ?? { spell, strip: stripOf(analysis, read, call.entity, added) }
  );
}

/** For `{ author: { id } }` where a row has no `authorId`: its `author` tells, loaded as a bare `{ id }` if need be. */
function printByRelation(
  analysis: Analysis,
  read: Read,
  call: EntityCall,
  change: Change,
  name: string,
): Printed | Obstacle {
  const { options, where } = read;
  const { anyOf } = change;
  if (anyOf.length > 1 || optionsNamed(options, "select", "loadEagerRelations").length > 0)
    return blockedBy("relationKey", name);
  if (optionsNamed(options, "relations").some((it) => !isFullyNamed(it) && !stringsOf([it])))
    return blockedBy("notAtCall", "`relations`");
  const added = addedNames(change);
  const { spell } = printedWith(read, (list, speller) => {
    const append = added.map(
      (it) => `loadRelationIds: { relations: ${spellNames([it], speller)}, disableMixedMap: true }`,
    );
    const asOptions: Replacement = [where.node ?? read.node, (own) => spellObject([`where: ${own()}`, ...append])];
    const rest = options ? changeObject(options, { drop: ["take"], append }) : [asOptions];
    return [rename(call, "find"), ...matchKeys(where, anyOf, list, speller), ...rest];
  });
  const strip = stripOf(analysis, read, call.entity, added);
  return overrideOf(analysis, call, [call.name, "find"]) ?? { spell, strip, keySuffix: "?.id" };
}

/** Counts and existence tests group by the keys, so that no more than one row comes back for each. */
function printGroups(analysis: Analysis, read: Read, call: EntityCall, keys: readonly Equality[]): Printed | Obstacle {
  const { entity } = call;
  const { options, where } = read;
  const filter = where.node;
  const hasOnlyColumns = namesOf(filter)?.every((name) => !isRelation(entity, name));
  if (!filter || !hasOnlyColumns || (options && namesOf(options)?.join() !== "where")) return blockedBy("plainFilter");
  const counts = read.result.kind === "count";
  const alias = nounOf(entity);
  // `find` drops a filter whose value is missing, and a query builder's `where` compares it with NULL.
  const mayDropFilter = propertiesOf(filter).some(
    ({ value }) => !keys.some((key) => key.value === value) && mayBeNullish(analysis, value),
  );
  const spell: Printed["spell"] = (list, speller) => {
    const { quote } = speller;
    const paths = columnNames(keys).map((name) => [quote(`${alias}.${name}`), quote(name)]);
    const selections = counts ? [...paths, [quote("COUNT(*)"), quote("count")]] : paths;
    const named = call.args.filter((argument) => !call.rest.includes(argument));
    const start = replaceLink(call, "createQueryBuilder", (copy) => [...named.map(copy), quote(alias)]);
    const condition = respell(speller, filter, matchKeys(where, keys, list, speller));
    return [
      respell(speller, call.call, [start]),
      ...selections.map((selection, i) => `${i === 0 ? "select" : "addSelect"}(${selection.join(", ")})`),
      mayDropFilter ? `setFindOptions({ where: ${condition}, loadEagerRelations: false })` : `where(${condition})`,
      ...paths.map(([path], i) => `${i === 0 ? "groupBy" : "addGroupBy"}(${path})`),
      // Groups cannot be put in the entity's own order.
      ...(entity.hasOrder ? [`orderBy(${paths[0]?.[0]})`] : []),
      `getRawMany${groupedRowType(keys, counts)}()`,
    ].join("\n\t.");
  };
  const answer: Answer = counts
    ? countsBy(keys, (row) => `Number(${row}.count)`)
    : { kind: "rows", keys: columnNames(keys) };
  return groupingObstacle(keys) ?? overrideOf(analysis, call, [call.name, "createQueryBuilder"]) ?? { spell, answer };
}

function printQueryBuilder(read: Read, { anyOf }: Change): Printed | Obstacle {
  const { chain } = read;
  if (anyOf.length > 1) return blockedBy("compositeKey", chain.start.name);
  return printedWith(read, (list, speller) => [
    ...anyOf.flatMap((key): Replacement[] => {
      const [sql = key.node, values] = linkOf(chain, key).args;
      return [
        [sql, speller.quote(`${spellReference(key.reference)} IN (:...${namesOf(values)?.join()})`)],
        [key.value, list],
      ];
    }),
    rename(chain.last, "getMany"),
  ]);
}

export const typeormPrinter: Printer = {
  read(analysis, read, change) {
    if (read.chain.links.length > 1) return printQueryBuilder(read, change);
    const call = entityCallOf(analysis, read.chain.start);
    if (change.groupBy) return printGroups(analysis, read, call, change.groupBy);
    const related = columnNames(change.anyOf).find((name) => isRelation(call.entity, name));
    return related ? printByRelation(analysis, read, call, change, related) : printRows(analysis, read, call, change);
  },
  writeKeys: (_, write, key) => printedWith(write, (list, speller) => matchKeys(write.where, [key], list, speller)),
  writeItems: (_, write) => withItems(write),
};
