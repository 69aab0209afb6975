// What a write is seen to change besides the rows that it names: through cascades, nested writes and subscribers.
import { type Analysis, calleesOf, effectsOf, isFunction, mention } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Read, Write } from "../query.js";
import { isKnownTable, type Table } from "../schema.js";
import { dependentsOf, isNamedAlike } from "../shared/delete-rules.js";
import { queriesBehind } from "../summaries.js";
import { overlapOf } from "./conflicts.js";

function writesOfHandler(analysis: Analysis, handler: ts.Node): (Write | undefined)[] {
  const functions = isFunction(handler)
    ? [handler]
    : ts.isExpression(handler)
      ? calleesOf(analysis, handler).functions
      : [];
  return functions
    .flatMap(({ body }) => queriesBehind(analysis, effectsOf(analysis, body).queries))
    .flatMap(({ kind, query }) => (kind === "read" || query?.action === "read" ? [] : [query]));
}

/** The way by which a write reaches a table that the read uses. Reads on from "through". */
export function indirectWayTo(
  analysis: Analysis,
  read: Read,
  write: Write,
  seen = new Set<Write>(),
): string | undefined {
  if (seen.has(write)) return undefined;
  seen.add(write);
  const mayBeRead = (table: Table): boolean => /^(same|unknown)$/.test(overlapOf(table, read));
  const used = [read.table, ...(read.otherTables === "any" ? [] : read.otherTables)];
  const isRead = (table: Table): boolean =>
    isKnownTable(table) ? mayBeRead(table) : used.some((it) => isNamedAlike(table, it));
  if (write.action === "delete" && dependentsOf(analysis, write.table).some(isRead))
    return "the delete rule of a foreign key";
  if (write.alsoWrites?.some(isRead)) return "a relation that it writes too";
  // An audit hook's `models.event.create()` names no table, which shows no conflict. The caller assumes that it has none.
  const isUnseenInsert = ({ action, table }: Write): boolean => action === "insert" && !isKnownTable(table);
  const reaches = (inner: Write | undefined): boolean =>
    !inner ||
    (!isUnseenInsert(inner) && (mayBeRead(inner.table) || indirectWayTo(analysis, read, inner, seen) !== undefined));
  const handler = write.handlers?.find((it) => writesOfHandler(analysis, it).some(reaches));
  return handler && `the hook ${mention(ts.getNameOfDeclaration(handler as ts.Declaration) ?? handler, 32)}`;
}
