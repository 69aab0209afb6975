// The engines' own clients, whose queries are SQL text.
import { typeOf, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Driver } from "../driver.js";
import { rawQuery } from "../shared/operations.js";

const ONE_CONNECTION = /^(?:Client|ClientBase|PoolClient|Connection|PoolConnection)$/;

export const rawSql: Driver = {
  packages: ["pg", "mysql2", "mysql", "mariadb", "@electric-sql/pglite"],
  parse(analysis, callee) {
    // With a callback, the call also runs the project's code at some later time.
    const takesCallback = callee.args.some((argument) => ts.isFunctionLike(unwrap(argument)));
    if (!/^(query|execute|exec)$/.test(callee.name) || takesCallback) return undefined;
    const type = callee.receiver && typeOf(analysis, callee.receiver).getSymbol();
    return rawQuery(analysis, callee, { client: { isOneConnection: ONE_CONNECTION.test(type?.name ?? "") } });
  },
};
