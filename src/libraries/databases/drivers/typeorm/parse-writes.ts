// The writes of TypeORM's repositories, entity managers and active records.
import { type Analysis, constantValue, enclosingFunction, hasNode, mention } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Operation } from "../../driver.js";
import { blockedIf } from "../../obstacles.js";
import type { Equality, Write } from "../../query.js";
import type { Column } from "../../schema.js";
import { libraryCall } from "../../shared/callee.js";
import { decoratorOption, hasDecoration } from "../../shared/classes.js";
import { allTerms, objectFilter, primaryKeyFilter, setsPlainValues, valuesIn } from "../../shared/filters.js";
import { isFalse, namesOf, objectLiteral, stringsOf } from "../../shared/literals.js";
import { writing } from "../../shared/operations.js";
import { isList, isPlainValue } from "../../shared/types.js";
import { entityHooks, entityQuery } from "./parse-common.js";
import { decorationsOn, type Entity, type EntityCall, entityClient, entityColumn, isRelation } from "./schema.js";

export const WRITE_HOOKS = /(?:before|after)(?:Insert|Update|(?:Soft)?Remove|Recover)/;
const INSERT_HOOKS = /(?:before|after)Insert/;
const SAVE_HOOKS = /(?:before|after)(?:Insert|Update)/;
const UPDATE_HOOKS = /(?:before|after)(?:Update|SoftRemove|Recover)/;
const REMOVE_HOOKS = /(?:before|after)Remove/;

/** The literal that a row is made from, also in `repository.create({ … })`. */
function literalOf(analysis: Analysis, row: ts.Expression): ts.Expression | undefined {
  const created = libraryCall(analysis, row, "typeorm");
  return objectLiteral(created?.name === "create" ? created.args.at(-1) : row);
}

/** The relations through which saving or removing such a row writes other rows. */
function cascadingRelations(entity: Entity, columns?: readonly string[]): ReturnType<Entity["relations"]> {
  return entity.relations().filter(({ name }) => {
    if (columns && !columns.includes(name)) return false;
    const decorations = decorationsOn(entity, name);
    const cascade = decoratorOption(decorations, "cascade");
    return (cascade && !isFalse(cascade)) || (columns && hasDecoration(decorations, /ToMany$/));
  });
}

/** Their entities, and those that cascade from there. */
function cascadeTargets(relations: ReturnType<Entity["relations"]>): Entity[] {
  const found = new Set<Entity>(relations.map(({ target }) => target));
  for (const entity of found) for (const { target } of cascadingRelations(entity)) found.add(target);
  return [...found];
}

/** Saving `author` after `author.books = …` takes those books over, with or without `cascade`. */
function mayAdoptRows({ entity, call }: EntityCall): boolean {
  const isToMany = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) && hasDecoration(decorationsOn(entity, node.name.text), /ToMany$/);
  return hasNode(enclosingFunction(call) ?? call.getSourceFile(), isToMany);
}

/** One by one, the second of two rows with one key would update the first. */
function distinctKeys(analysis: Analysis, { primaryKey }: Entity, row: ts.Expression): string[] {
  const columns = namesOf(literalOf(analysis, constantValue(analysis, row)));
  const isGenerated = columns && primaryKey.some((name) => !columns.includes(name));
  return isGenerated ? [] : [`no two rows have the same ${mention(primaryKey.join(", ") || "id")}`];
}

function plainValues(analysis: Analysis, entity: Entity, row: ts.Expression | undefined): Equality[] {
  return valuesIn(analysis, row, (name) =>
    isRelation(entity, name) ? undefined : entityColumn(analysis, entity, name),
  );
}

function rowWrite(analysis: Analysis, call: EntityCall, action: Write["action"], events: RegExp): Operation {
  const { entity, onInstance, name } = call;
  const row = onInstance ? call.receiver : call.rest[0];
  const literal = row && literalOf(analysis, row);
  const columns = namesOf(literal);
  const values = plainValues(analysis, entity, literal);
  const hooks = entityHooks(analysis, entity, call, events);
  const cascading = action === "insert" ? [] : cascadingRelations(entity, columns);
  return writing(analysis, call, action, {
    client: entityClient(analysis, entity),
    table: name === "softRemove" || name === "recover" ? { ...entity, timestamp: undefined } : entity,
    where: allTerms(action === "insert" ? [] : values.filter(({ column }) => entity.primaryKey.includes(column.name))),
    row: literal ? undefined : row,
    item: row && !onInstance && !isList(analysis, row) ? row : undefined,
    values,
    columns,
    ...hooks,
    alsoWrites: cascadeTargets(cascading),
    cascades: action === "save" && !columns && mayAdoptRows(call),
    assumptions: [...(row && name === "save" ? distinctKeys(analysis, entity, row) : []), ...hooks.assumptions],
    unmodelled: [blockedIf("nestedWrite", cascading[0]?.name)],
  });
}

function criteriaWrite(analysis: Analysis, call: EntityCall, action: "update" | "delete"): Operation {
  const { entity, name } = call;
  const [criteria, changes] = call.rest;
  const isStep = name === "increment" || name === "decrement";
  const column = (property: string): Column => entityColumn(analysis, entity, property);
  return writing(analysis, call, action, {
    ...entityQuery(analysis, entity),
    where:
      criteria && isPlainValue(analysis, criteria)
        ? primaryKeyFilter(analysis, criteria, entity, column)
        : objectFilter(analysis, criteria, { column: (it) => (isRelation(entity, it) ? undefined : column(it)) }),
    values: name === "update" ? plainValues(analysis, entity, changes) : [],
    columns: changes && (isStep ? stringsOf([changes]) : namesOf(changes)),
    // A key that comes twice steps twice.
    isIdempotent: !isStep && (name !== "update" || setsPlainValues(analysis, changes)),
    ...entityHooks(analysis, entity, call, action === "delete" ? REMOVE_HOOKS : UPDATE_HOOKS),
  });
}

export function parseEntityWrite(analysis: Analysis, call: EntityCall): Operation | undefined {
  const { name, entity: table } = call;
  if (name === "insert") return rowWrite(analysis, call, "insert", INSERT_HOOKS);
  if (name === "save") return rowWrite(analysis, call, "save", SAVE_HOOKS);
  if (name === "softRemove" || name === "recover") return rowWrite(analysis, call, "save", UPDATE_HOOKS);
  if (name === "remove") return rowWrite(analysis, call, "delete", REMOVE_HOOKS);
  if (name === "delete") return criteriaWrite(analysis, call, "delete");
  if (/^(update|softDelete|restore|(in|de)crement)$/.test(name)) return criteriaWrite(analysis, call, "update");
  if (name === "upsert" || name === "updateAll")
    return writing(analysis, call, "save", { table, ...entityHooks(analysis, table, call, SAVE_HOOKS) });
  return name === "clear" || name === "deleteAll"
    ? writing(analysis, call, "delete", { table, cascades: true })
    : undefined;
}
