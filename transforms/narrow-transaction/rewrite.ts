import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import { asGuard, type Guard } from "./guards.js";
import type { MovePlan } from "./plan.js";

function settledPromise({ exit }: Guard, editor: Editor): Map<ts.Node, string> {
  const value = exit.expression ? editor.copy(exit.expression) : "";
  return new Map([[exit, `return Promise.${ts.isThrowStatement(exit) ? "reject" : "resolve"}(${value});`]]);
}

export function rewrite({ anchor, outcome, moved, condition, wrapsInPromise }: MovePlan, editor: Editor): void {
  if (condition && outcome.parent === anchor && ts.isExpressionStatement(anchor)) {
    for (const statement of moved) editor.insertBefore(anchor, editor.copy(statement));
    const replacements = new Map([...moved, condition.statement].map((statement) => [statement, ""]));
    return editor.enclose(anchor, `if (${editor.negation(condition.test)})`, { replacements });
  }
  for (const statement of moved) {
    const guard = asGuard(statement);
    editor.move(statement, anchor, guard && wrapsInPromise ? settledPromise(guard, editor) : undefined);
  }
  if (!condition) return;
  const { statement, test, exit } = condition;
  const [start, value] = [outcome.getStart(), exit.expression ? editor.copy(exit.expression) : "undefined"];
  editor.replace({ start, end: start }, `${editor.copy(test)} ? ${value} : `);
  editor.remove(statement);
}
