import { type Analysis, constantValue, enclosingFunction, hasNode, mention } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Equality } from "../model.js";
import type { Bulk, BulkByKey, BulkInsert, Operation } from "../operation.js";
import {
  hookObstacle,
  KEYS_PER_STATEMENT,
  nestedObstacle,
  rowsPerStatement,
  sameTime,
  setsPlainValues,
} from "../shared/bulk.js";
import { libraryCall } from "../shared/callee.js";
import { decoratorOption, hasDecoration } from "../shared/classes.js";
import { isList, isPlainValue } from "../shared/columns.js";
import { isFalse, namesOf, objectLiteral, stringOf } from "../shared/literals.js";
import { writing } from "../shared/operations.js";
import { deleteCascades } from "../shared/project.js";
import { respell } from "../shared/respell.js";
import { columnOf, decorationsOn, type Entity, hookOf, RELATION } from "./entity.js";
import { equalitiesOf, inList } from "./filters.js";
import type { Target } from "./target.js";

const INSERT_HOOKS = /(?:before|after)Insert/;
const SAVE_HOOKS = /(?:before|after)(?:Insert|Update)/;
const UPDATE_HOOKS = /(?:before|after)(?:Update|SoftRemove|Recover)/;
const REMOVE_HOOKS = /(?:before|after)Remove/;

/** The literal that a row is made from, also in `repository.create({ … })`. */
function literalOf(analysis: Analysis, row: ts.Expression): ts.Expression | undefined {
  const created = libraryCall(analysis, row, "typeorm");
  return objectLiteral(created?.name === "create" ? created.args.at(-1) : row);
}

/** The first relation through which saving or removing such a row writes other rows. */
function cascadingRelation(entity: Entity, columns: readonly string[] | undefined): string | undefined {
  return entity.members.find(({ name, decorations }) => {
    if (!hasDecoration(decorations, RELATION) || (columns && !columns.includes(name))) return false;
    const cascade = decoratorOption(decorations, "cascade");
    return (cascade && !isFalse(cascade)) || (columns && hasDecoration(decorations, /ToMany$/));
  })?.name;
}

/** Saving `author` after `author.books = …` takes those books over, with or without `cascade`. */
function mayAdoptRows({ entity, call }: Target): boolean {
  const isToMany = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) && hasDecoration(decorationsOn(entity, node.name.text), /ToMany$/);
  return hasNode(enclosingFunction(call) ?? call.getSourceFile(), isToMany);
}

function distinctKeys(analysis: Analysis, entity: Entity, row: ts.Expression): string[] {
  const columns = namesOf(literalOf(analysis, constantValue(analysis, row)));
  const isGenerated = columns && entity.primaryKey.some((name) => !columns.includes(name));
  // One by one, the second would update the first.
  return isGenerated ? [] : [`no two rows have the same ${mention(entity.primaryKey.join(", ") || "id")}`];
}

/** `insert`, `save` and `remove` take a list in place of one row. */
function listForm(analysis: Analysis, target: Target, row: ts.Expression, obstacle: string | undefined): BulkInsert {
  const created = target.entity.members.find(({ decorations }) => hasDecoration(decorations, /^CreateDateColumn$/));
  const plan = (): Bulk => ({
    statement: (list, speller) => respell(speller, target.call, [[row, list]]),
    chunk: rowsPerStatement(analysis, row, target.entity.members.length),
    assumptions: [
      ...(target.name === "save" ? distinctKeys(analysis, target.entity, row) : []),
      ...(/^(save|insert)$/.test(target.name) ? sameTime(created?.name) : []),
    ],
  });
  return { by: "row", row, plan: () => obstacle ?? plan() };
}

function rowWrite(analysis: Analysis, target: Target, kind: "insert" | "save" | "delete", hooks: RegExp): Operation {
  const { entity, call, onInstance } = target;
  const row = onInstance ? target.receiver : target.rest[0];
  const literal = row && literalOf(analysis, row);
  const columns = namesOf(literal);
  const hook = hookOf(analysis, entity, hooks, call);
  const relation = kind === "insert" ? undefined : cascadingRelation(entity, columns);
  const isOneRow = row !== undefined && !isList(analysis, row);
  const obstacle = hook ? hookObstacle(hook, "a list") : relation && nestedObstacle(relation);
  const values = equalitiesOf(analysis, entity, literal);
  const ownKey = values.filter(({ column }) => entity.primaryKey.includes(column.name));
  return writing(call, kind, {
    table: entity.table,
    cascades:
      obstacle !== undefined ||
      (kind === "save" && !columns && mayAdoptRows(target)) ||
      (kind === "delete" && deleteCascades(analysis, entity.table, entity.noun)),
    where: kind === "insert" ? [] : ownKey,
    row: literal ? undefined : row,
    values,
    columns,
    bulk: isOneRow && !onInstance ? listForm(analysis, target, row, obstacle) : undefined,
  });
}

/** `delete(7)` and `update(7, …)` mean the primary key. */
function criteriaOf(analysis: Analysis, entity: Entity, criteria: ts.Expression | undefined): Equality[] {
  const [primary, ...others] = entity.primaryKey;
  if (!criteria || !isPlainValue(analysis, criteria)) return equalitiesOf(analysis, entity, criteria);
  return primary && others.length === 0 ? [{ column: columnOf(analysis, entity, primary), value: criteria }] : [];
}

function criteriaWrite(analysis: Analysis, target: Target, kind: "update" | "delete"): Operation {
  const { entity, call, name } = target;
  const [criteria, changes] = target.rest;
  const hook = hookOf(analysis, entity, kind === "delete" ? REMOVE_HOOKS : UPDATE_HOOKS, call);
  const isStep = name === "increment" || name === "decrement";
  const stepped = stringOf(changes);
  const plan: BulkByKey["plan"] = (key) => ({
    statement: (list, speller) =>
      respell(speller, call, [key.value === criteria ? [criteria, list] : inList(key, list, speller)]),
    chunk: KEYS_PER_STATEMENT,
  });
  return writing(call, kind, {
    table: entity.table,
    cascades: hook !== undefined || (kind === "delete" && deleteCascades(analysis, entity.table, entity.noun)),
    where: criteriaOf(analysis, entity, criteria),
    values: name === "update" ? equalitiesOf(analysis, entity, changes) : [],
    columns: isStep ? (stepped ? [stepped] : undefined) : changes && namesOf(changes),
    // A key that comes twice steps twice.
    bulk:
      isStep || (name === "update" && !setsPlainValues(analysis, changes))
        ? undefined
        : { by: "key", plan: hook ? () => hookObstacle(hook, "one statement") : plan },
  });
}

export function writeOf(analysis: Analysis, target: Target): Operation | undefined {
  switch (target.name) {
    case "insert":
      return rowWrite(analysis, target, "insert", INSERT_HOOKS);
    case "save":
      return rowWrite(analysis, target, "save", SAVE_HOOKS);
    case "softRemove":
    case "recover":
      return rowWrite(analysis, target, "save", UPDATE_HOOKS);
    case "remove":
      return rowWrite(analysis, target, "delete", REMOVE_HOOKS);
    case "delete":
      return criteriaWrite(analysis, target, "delete");
    case "update":
    case "softDelete":
    case "restore":
    case "increment":
    case "decrement":
      return criteriaWrite(analysis, target, "update");
    case "upsert":
    case "updateAll":
      return writing(target.call, "save", { table: target.entity.table });
    case "clear":
    case "deleteAll":
      return writing(target.call, "delete", { table: target.entity.table, cascades: true });
    default:
      return undefined;
  }
}
