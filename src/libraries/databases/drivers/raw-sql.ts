// The engines' own clients, whose queries are SQL text.
import { unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Driver } from "../driver.js";
import { rawQuery } from "../shared/operations.js";

export const rawSql: Driver = {
  packages: ["pg", "mysql2", "mysql", "mariadb", "@electric-sql/pglite"],
  parse(analysis, callee) {
    // With a callback, the call also runs the project's code at some later time.
    const takesCallback = callee.args.some((argument) => ts.isFunctionLike(unwrap(argument)));
    return /^(query|execute|exec)$/.test(callee.name) && !takesCallback ? rawQuery(analysis, callee) : undefined;
  },
};
