import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Bulk, BulkByKey, Operation } from "../operation.js";
import {
  hookObstacle,
  KEYS_PER_STATEMENT,
  mixedColumns,
  nestedObstacle,
  rowsPerStatement,
  sameTime,
  setsPlainValues,
} from "../shared/bulk.js";
import { type Method, overrideOf } from "../shared/callee.js";
import { matchMany } from "../shared/filters.js";
import { isFullyNamed, namesOf, option, optionsObstacle, stringsOf } from "../shared/literals.js";
import { FILTER_OBSTACLE, writing } from "../shared/operations.js";
import { deleteCascades } from "../shared/project.js";
import { changeObject, replaceLink, type Replacement, respell } from "../shared/respell.js";
import type { Model } from "./definition.js";
import { hookOf } from "./hooks.js";
import { equalitiesOf, syntaxFor } from "./reads.js";

const CREATE_HOOKS = /(?:[bB]efore|[aA]fter)(?:(?:Bulk)?Create|Save|Validate)|[vV]alidationFailed/;
const UPDATE_HOOKS = /(?:[bB]efore|[aA]fter)(?:(?:Bulk)?Update|Save|Validate|Upsert)/;
const DESTROY_HOOKS = /(?:[bB]efore|[aA]fter)(?:Bulk)?Destroy/;
const CREATE_OPTIONS = new Set(["transaction", "fields", "logging", "returning"]);
const KEYED_OPTIONS = new Set(["where", "transaction", "force", "paranoid", "silent", "logging"]);

function bulkCreate(analysis: Analysis, method: Method, model: Model, row: ts.Expression): Bulk | string {
  const options = method.args[1];
  const hook = hookOf(analysis, model, CREATE_HOOKS);
  if (hook) return hookObstacle(hook, "`bulkCreate`");
  if (option(options, "include")) return nestedObstacle("include");
  const { obstacle, assumptions } = mixedColumns(analysis, row);
  // Unlike `create`, it validates only when told to.
  const changes = (list: string): Replacement[] => [
    ...changeObject(options, { append: ["validate: true"] }),
    replaceLink(method, "bulkCreate", (copy) => [list, options ? copy(options) : "{ validate: true }"]),
  ];
  const bulk: Bulk = {
    statement: (list, speller) => respell(speller, method.call, changes(list)),
    chunk: rowsPerStatement(analysis, row, model.attributes.length),
    assumptions: [...assumptions, ...sameTime(model.timestamps ? "createdAt" : undefined)],
  };
  return (
    optionsObstacle(options, CREATE_OPTIONS) ??
    overrideOf(analysis, method, ["bulkCreate", "build"]) ??
    obstacle ??
    bulk
  );
}

function keyedWrite(analysis: Analysis, method: Method, model: Model, kind: "update" | "delete"): Operation {
  const [changes, options] = kind === "update" ? method.args : [undefined, method.args[0]];
  const where = option(options, "where");
  const hook = hookOf(analysis, model, kind === "update" ? UPDATE_HOOKS : DESTROY_HOOKS);
  const plan: BulkByKey["plan"] = (key) => {
    if (hook) return hookObstacle(hook, "one statement");
    if (!where) return FILTER_OBSTACLE;
    const statement: Bulk["statement"] = (list, speller) =>
      respell(speller, method.call, matchMany(where, [key], list, syntaxFor(speller)));
    return optionsObstacle(options, KEYED_OPTIONS) ?? { statement, chunk: KEYS_PER_STATEMENT };
  };
  const { onInstance } = model;
  return writing(method.call, kind, {
    table: model.table,
    cascades: hook !== undefined || (kind === "delete" && deleteCascades(analysis, model.table, model.noun)),
    row: onInstance ? method.receiver : undefined,
    where: onInstance || !isFullyNamed(options) ? [] : equalitiesOf(analysis, model, where),
    values: equalitiesOf(analysis, model, changes),
    columns: namesOf(changes),
    bulk: !onInstance && (kind === "delete" || setsPlainValues(analysis, changes)) ? { by: "key", plan } : undefined,
  });
}

export function writeOf(analysis: Analysis, method: Method, model: Model): Operation | undefined {
  const { call, name, args, receiver } = method;
  const { table, onInstance } = model;
  const [row, options] = args;
  if (name === "update") return keyedWrite(analysis, method, model, "update");
  if (name === "destroy") return keyedWrite(analysis, method, model, "delete");
  if (name === "create" && row) {
    return writing(call, "insert", {
      table,
      cascades: hookOf(analysis, model, CREATE_HOOKS) !== undefined || option(options, "include") !== undefined,
      values: equalitiesOf(analysis, model, row),
      columns: namesOf(row),
      bulk: { by: "row", row, plan: () => bulkCreate(analysis, method, model, row) },
    });
  }
  if (!/^(save|upsert|bulkCreate|findOrCreate|findCreateFind|increment|decrement|restore|truncate)$/.test(name))
    return undefined;
  const cascades = [CREATE_HOOKS, UPDATE_HOOKS].some((hooks) => hookOf(analysis, model, hooks));
  const known = { table, cascades, row: onInstance ? receiver : undefined };
  if (/^(in|de)crement$/.test(name)) {
    return writing(call, "update", { ...known, columns: namesOf(row) ?? stringsOf(args.slice(0, 1)) });
  }
  return writing(call, "save", { ...known, findsFirst: name.startsWith("find") });
}
