import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Bulk, BulkByKey, BulkInsert, Operation } from "../operation.js";
import {
  columnsOfRow,
  hookObstacle,
  KEYS_PER_STATEMENT,
  nestedObstacle,
  sameTime,
  setsPlainValues,
} from "../shared/bulk.js";
import { overrideOf } from "../shared/callee.js";
import { propertyType } from "../shared/columns.js";
import { isFullyNamed, namesOf, option } from "../shared/literals.js";
import { writing } from "../shared/operations.js";
import { changeObject, rename, type Replacement, respell } from "../shared/respell.js";
import { type Delegate, equalitiesOf, hookAssumptions, hooksOn, valuesIn } from "./delegate.js";
import { chunkOf, matchMany } from "./reads.js";

/** The first relation that the data creates, connects or changes. */
function nestedWrite(analysis: Analysis, delegate: Delegate, data: ts.Expression | undefined): string | undefined {
  const names = data ? columnsOfRow(analysis, data) : [];
  return names.find((name) => !propertyType(analysis, delegate.scalars, name));
}

/** The call to the `many` method with these changes made, unless the project stands in the way. */
function manyForm(
  analysis: Analysis,
  delegate: Delegate,
  many: string,
  changes: (list: string) => Replacement[],
): Bulk | string {
  const hooks = hooksOn(analysis, delegate, [delegate.name, many]);
  if (hooks.named) return hookObstacle(hooks.named, `\`${many}\``);
  if (!propertyType(analysis, analysis.checker.typeBelievingCasts(delegate.receiver), many)) {
    return `This version of Prisma has no \`${many}\` for this database.`;
  }
  const dropResult = changeObject(delegate.args[0], { drop: ["select", "include", "omit"] });
  const statement: Bulk["statement"] = (list, speller) =>
    respell(speller, delegate.call, [rename(delegate, many), ...changes(list), ...dropResult]);
  return (
    overrideOf(analysis, delegate, [many]) ?? { statement, assumptions: hookAssumptions(hooks, delegate.name, many) }
  );
}

function bulkInsert(
  analysis: Analysis,
  delegate: Delegate,
  row: ts.Expression,
  nested: string | undefined,
): BulkInsert {
  const time = delegate.model?.fields.find(({ attributes }) => attributes.includes("@default(now())"));
  const plan = (): Bulk | string => {
    const bulk = nested ? nestedObstacle(nested) : manyForm(analysis, delegate, "createMany", (list) => [[row, list]]);
    return typeof bulk === "string"
      ? bulk
      : { ...bulk, assumptions: [...(bulk.assumptions ?? []), ...sameTime(time?.name)] };
  };
  return { by: "row", row, plan };
}

function bulkByKey(analysis: Analysis, delegate: Delegate, where: ts.Expression, many: string): BulkByKey {
  const plan: BulkByKey["plan"] = (key) => {
    const bulk = manyForm(analysis, delegate, many, (list) => matchMany(delegate, where, [key], list));
    if (typeof bulk === "string") return bulk;
    const misses =
      delegate.name === many
        ? []
        : [`every key finds a row (\`${delegate.name}\` throws on a miss, and \`${many}\` does not)`];
    return {
      ...bulk,
      chunk: chunkOf(delegate, [key]) ?? KEYS_PER_STATEMENT,
      assumptions: [...(bulk.assumptions ?? []), ...misses],
    };
  };
  return { by: "key", plan };
}

export function writeOf(analysis: Analysis, delegate: Delegate): Operation | undefined {
  const verb = /^(create|update|upsert|delete)(Many(AndReturn)?)?$/.exec(delegate.name)?.[1];
  if (!verb) return undefined;
  const { call, model } = delegate;
  const [options] = delegate.args;
  const [where, data] = [option(options, "where"), option(options, "data")];
  const written = verb === "upsert" ? [option(options, "create"), option(options, "update")] : [data];
  const nested = delegate.name.includes("Many")
    ? undefined
    : written.map((part) => nestedWrite(analysis, delegate, part)).find(Boolean);
  const isVisible = isFullyNamed(options);
  const common = {
    table: model?.table,
    cascades: nested !== undefined || !isVisible || (verb === "delete" && model?.deleteCascades()),
    where: equalitiesOf(analysis, delegate, where),
    values: written.flatMap((part) => valuesIn(analysis, delegate, part)),
    columns: written.every(isFullyNamed) ? written.flatMap((part) => namesOf(part) ?? []) : undefined,
  };
  if (verb === "upsert") return writing(call, "save", common);
  if (verb === "create") {
    const isOne = isVisible && delegate.name === "create" && data;
    return writing(call, "insert", {
      ...common,
      bulk: isOne ? bulkInsert(analysis, delegate, data, nested) : undefined,
    });
  }
  const kind = verb === "delete" ? "delete" : "update";
  const isSameForAll = isVisible && !option(options, "limit") && (kind === "delete" || setsPlainValues(analysis, data));
  return writing(call, kind, {
    ...common,
    bulk: isSameForAll && where ? bulkByKey(analysis, delegate, where, `${kind}Many`) : undefined,
  });
}
