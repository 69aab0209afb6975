// Narrower Prisma queries.
import { contains, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/index.js";
import { extensionsOn } from "../drivers/prisma/extensions.js";
import type { PrismaModel } from "../drivers/prisma/schema.js";
import { isObstacle } from "../obstacles.js";
import type { Include } from "../query.js";
import type { Table } from "../schema.js";
import { overrideOf } from "../shared/callee.js";
import { isFullyNamed, isTrue, keyOf, objectLiteral, option, propertiesOf } from "../shared/literals.js";
import { changeObject, type Replacement } from "../shared/respell.js";
import type { Demand, Dialect, Saving } from "./model.js";
import {
  addOptions,
  addTerms,
  callingInstead,
  declaredColumn,
  droppingLoads,
  NOTHING_TO_GAIN,
  operatorObject,
  spellFlags,
  spellTerms,
  unusedLoads,
} from "./shared.js";

function columnsIn(table: Table): PrismaModel["columns"] | undefined {
  return (table as Partial<PrismaModel>).columns;
}

interface Level {
  readonly table: Table;
  readonly many: boolean;
  /** The query's options, or the value of an `include`. */
  readonly options: ts.Expression | undefined;
  readonly includes: readonly Include[];
  readonly demand: Demand;
}

/** The query's own table, and those that it loads and the code reads. */
function levelsOf(level: Level, query: ts.Node): Level[] {
  if (level.demand.isWhole) return [];
  const below = level.includes.flatMap(({ name = "", node, table, many = false, includes = [] }) => {
    const demand = level.demand.fields.get(name);
    if (!demand || !node || !ts.isPropertyAssignment(node) || !contains(query, node)) return [];
    const options = node.initializer;
    const isWritten = isTrue(options) || isFullyNamed(options);
    return isWritten ? levelsOf({ table, many, options, includes, demand }, query) : [];
  });
  return [level, ...below];
}

function savingOf({ table, many, options, demand }: Level): Saving | undefined {
  const [columns, include] = [columnsIn(table), option(options, "include")];
  if (!columns || option(options, "select") || option(options, "omit") || (include && !isFullyNamed(include)))
    return undefined;
  const relations = new Set(table.relations().map(({ name }) => name));
  const loaded = propertiesOf(include).map(({ name }) => name);
  const named = [...demand.fields.keys()].filter((name) => !loaded.includes(name));
  // An extension's computed field is made from columns that the code does not name.
  if (named.some((name) => !columns.has(name) || relations.has(name))) return undefined;
  const kept = named.length + loaded.length > 0 ? named : table.primaryKey;
  const width = [...columns.keys()].filter((name) => !relations.has(name)).length;
  return kept.length + loaded.length > 0 && kept.length < width ? { kept, width, many } : undefined;
}

export const prisma: Dialect = {
  narrowsType: true,
  caveats({ analysis, read }) {
    const extensions = extensionsOn(analysis, read, "count");
    if (isObstacle(extensions)) return `an extension hooks into \`${extensions.name}\``;
    if (overrideOf(analysis, read.chain.start, ["count", "findFirst"])) return "the project overrides the methods";
    return extensions.length > 0 ? ["no Prisma extension or middleware minds how the query is put"] : [];
  },
  column(subject, name) {
    const [column, stored] = [declaredColumn(subject, name), columnsIn(subject.read.table)?.get(name)];
    return column && stored && { ...column, ...stored };
  },
  count: ({ read: { chain, options } }) => callingInstead(chain.start, "count", options, ["where"]),
  exists({ read: { chain, options, table } }) {
    const select = table.primaryKey.slice(0, 1).map((key) => `select: { ${key}: true }`);
    return { ...callingInstead(chain.start, "findFirst", options, ["where"], () => select), gives: "row" };
  },
  limit: ({ read }, rows) => ({
    replacements: (speller) => addOptions(read.chain.start, 0, [`take: ${rows(speller)}`]),
  }),
  conditions: ({ read }, conditions) =>
    addTerms(
      read,
      (speller) =>
        spellTerms(
          conditions,
          speller,
          operatorObject((name) => (name === "ne" ? "not" : name)),
        ),
      (filter) => addOptions(read.chain.start, 0, [`where: ${filter}`]),
    ),
  relations({ read }, demand) {
    const loads = unusedLoads(read, read.includes, demand);
    // An empty `select` throws.
    const emptiesSelect = ({ node }: Include): boolean => {
      const literal = node?.parent as ts.ObjectLiteralExpression;
      const isSelect = ts.isPropertyAssignment(literal.parent) && keyOf(literal.parent.name) === "select";
      return isSelect && literal.properties.every((each) => loads.some((load) => load.node === each));
    };
    return droppingLoads(
      loads.filter((load) => isFullyNamed(load.node?.parent as ts.Expression) && !emptiesSelect(load)),
    );
  },
  columns({ read }, demand, isWanted) {
    const { table, options, includes, result, node, chain } = read;
    const narrowed = levelsOf({ table, many: result.kind === "rows", options, includes, demand }, node).flatMap(
      (level) => {
        const saving = savingOf(level);
        return saving &&
          isWanted({
            ...saving,
            relation: level.demand === demand ? undefined : level.demand.fields.size > 0 ? "read" : "counted",
          })
          ? { options: level.options, kept: saving.kept }
          : [];
      },
    );
    if (narrowed.length === 0) return NOTHING_TO_GAIN;
    return {
      names: narrowed.flatMap(({ kept }) => kept),
      replacements: (speller) =>
        narrowed.flatMap(({ options: own, kept }): Replacement[] => {
          const select = `select: ${spellFlags(kept, speller)}`;
          const include = propertiesOf(own).find(({ name }) => name === "include");
          if (!own) return addOptions(chain.start, 0, [select]);
          if (!objectLiteral(own)) return [[unwrap(own), `{ ${select} }`]];
          if (!include) return changeObject(own, { append: [select] });
          const prepend = kept.map((name) => spellField(name, "true", speller.quote));
          return [[include.node.name ?? include.node, "select"], ...changeObject(include.value, { prepend })];
        }),
    };
  },
};
