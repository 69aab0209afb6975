// SQL that is written as text: the drivers' own `query`, and every library's way round itself.
import { type Analysis, constantValue, unwrap } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import type { Driver, Operation } from "./operation.js";
import type { Callee } from "./shared/callee.js";
import { option } from "./shared/literals.js";
import { unbatchable, writing } from "./shared/operations.js";

const PLAIN_SELECT = /^[\s`'"(]*(select|with)\b/i;
const EFFECT = /\b(insert|update|delete|merge|into|share|nextval|setval|set_config|\w*lock\w*|pg_notify)\b/i;
const OBSTACLE = "The query is SQL text.";

function sqlText(analysis: Analysis, argument: ts.Expression): string {
  const value = constantValue(analysis, argument);
  const inner = option(value, "text") ?? option(value, "sql") ?? value;
  return (ts.isTaggedTemplateExpression(inner) ? inner.template : inner).getText();
}

/** A plain SELECT reads; any other text, or text out of sight, may write anywhere. */
export function onlyReads(analysis: Analysis, sql: ts.Expression | undefined): boolean {
  const text = sql ? sqlText(analysis, sql) : "";
  // Without FROM it calls a function, for what that does.
  return PLAIN_SELECT.test(text) && /\bfrom\b/i.test(text) && !EFFECT.test(text);
}

export function rawQuery({ call, args }: Callee, analysis: Analysis): Operation {
  return onlyReads(analysis, args[0]) ? unbatchable(call, OBSTACLE) : writing(call, "save");
}

export const rawSql: Driver = {
  packages: ["pg", "mysql2", "mysql", "mariadb", "@electric-sql/pglite"],
  describe(callee, analysis) {
    // With a callback, the call also runs the project's code at some later time.
    const takesCallback = callee.args.some((argument) => ts.isFunctionLike(unwrap(argument)));
    return /^(query|execute|exec)$/.test(callee.name) && !takesCallback ? rawQuery(callee, analysis) : undefined;
  },
};
