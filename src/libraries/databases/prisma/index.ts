// Prisma 5 to 7, with either generator: plain, extended and transaction clients.
import { unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Driver } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { isMethod } from "../shared/callee.js";
import { builder, noBatchForm, transaction, unbatchable } from "../shared/operations.js";
import { delegateOf } from "./delegate.js";
import { readOf } from "./reads.js";
import { writeOf } from "./writes.js";

const FLUENT_OBSTACLE = "The query follows a relation from one row. Use `findMany` with `include` before the loop.";

export const prisma: Driver = {
  packages: ["@prisma/client"],
  describe(callee, analysis) {
    if (!isMethod(callee)) return undefined;
    const { call, name, owner, args } = callee;
    if (/^\$(query|execute)Raw/.test(name)) return rawQuery(callee, analysis);
    if (name === "$transaction") {
      // The queries of a list speak for themselves.
      return args[0] && ts.isArrayLiteralExpression(unwrap(args[0])) ? builder(callee) : transaction(callee);
    }
    if (/^Prisma__\w+Client$/.test(owner)) return unbatchable(call, FLUENT_OBSTACLE, { mergesConcurrentCalls: true });
    if (!owner.endsWith("Delegate") && owner !== "DynamicModelExtensionOperationFn") return undefined;
    const delegate = delegateOf(analysis, callee);
    if (/^(aggregate|groupBy)$/.test(name))
      return unbatchable(call, noBatchForm(callee), { table: delegate.model?.table });
    return readOf(analysis, delegate) ?? writeOf(analysis, delegate);
  },
};
