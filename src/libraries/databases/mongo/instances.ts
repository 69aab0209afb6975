// The writes that a Mongoose document makes of itself.
import { type Analysis, constantValue, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Write } from "../model.js";
import type { Operation } from "../operation.js";
import { isMethod, libraryCall, type Method } from "../shared/callee.js";
import { writing } from "../shared/operations.js";
import { columnsSetBy } from "./documents.js";
import { queryOf } from "./query.js";
import { middlewareOf, type Model, modelOf } from "./schema.js";

/** The model that made or found a document, where the document's variable shows it. */
function modelBehind(analysis: Analysis, document: ts.Expression): Model | undefined {
  const value = constantValue(analysis, document);
  if (ts.isNewExpression(value)) return modelOf(analysis, value.expression);
  const query = ts.isAwaitExpression(value) ? unwrap(value.expression) : undefined;
  const last = query && libraryCall(analysis, query, "mongoose");
  return last && isMethod(last) ? queryOf(analysis, last)?.model : undefined;
}

const DOCUMENT_WRITES = new Map<string, Write["kind"]>([
  ["save", "save"],
  ["updateOne", "update"],
  ["replaceOne", "update"],
  ["deleteOne", "delete"],
]);

export function documentWrite(analysis: Analysis, { call, name, receiver, args }: Method): Operation | undefined {
  const kind = DOCUMENT_WRITES.get(name);
  if (!kind) return undefined;
  const model = modelBehind(analysis, receiver);
  const isPlain =
    model?.file && !model.file.text.includes(".plugin(") && !middlewareOf(analysis, model, [name, "validate"]);
  const columns = name === "updateOne" ? columnsSetBy(args[0]) : undefined;
  return writing(call, kind, { row: receiver, table: model?.table, columns, cascades: !isPlain });
}
