// Sequelize 6 and sequelize-typescript.
import type { Driver } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { isMethod } from "../shared/callee.js";
import { builder, HANDLE, NEW_ENTITY, noBatchForm, transaction, unbatchable, writing } from "../shared/operations.js";
import { modelOf } from "./definition.js";
import { readOf } from "./reads.js";
import { writeOf } from "./writes.js";

export const sequelize: Driver = {
  packages: ["sequelize", "sequelize-typescript"],
  describe(callee, analysis) {
    const { call, name, owner } = callee;
    if (owner !== "Model" && /^(fn|col|cast|literal|and|or|where)$/.test(name)) return builder(callee);
    if (!isMethod(callee)) return undefined;
    if (owner === "Sequelize" && name === "transaction") return transaction(callee);
    if (owner === "Sequelize" && name === "query") return rawQuery(callee, analysis);
    if (owner === "Transaction" && /^(commit|rollback)$/.test(name)) return writing(call, "save");
    if (name === "getRepository") return HANDLE;
    if (owner !== "Model") return undefined;
    if (/^(scope|unscoped|schema)$/.test(name)) return builder(callee);
    if (name === "build") return NEW_ENTITY;
    if (/^\$(add|set|create|remove)$/.test(name)) return writing(call, "save");
    if (/^\$(get|count|has)$/.test(name))
      return unbatchable(call, "The query follows a relation from one row. Use `include`.");
    const model = modelOf(analysis, callee);
    if (/^(findByPk|findOne|findAll|count)$/.test(name)) return readOf(analysis, callee, model);
    if (/^(findAndCountAll|aggregate|sum|min|max)$/.test(name))
      return unbatchable(call, noBatchForm(callee), { table: model.table });
    return writeOf(analysis, callee, model);
  },
};
