// An entity's class, or a Drizzle table or column, only says what a query is about: no write of the program changes that.
import { type Analysis, type Behaviour, isPath, typeOf } from "../../analysis/index.js";
import type { ts } from "../../compiler/ts.js";
import { isTableOrColumn } from "./drizzle/table.js";
import { isFullyNamed, propertiesOf } from "./shared/literals.js";

function isSchema(analysis: Analysis, argument: ts.Expression): boolean {
  if (isFullyNamed(argument)) return propertiesOf(argument).every(({ value }) => isSchema(analysis, value));
  if (!isPath(argument)) return false;
  return typeOf(analysis, argument).getConstructSignatures().length > 0 || isTableOrColumn(analysis, argument);
}

/** The behaviour, with such arguments no longer read in full. */
export function withFixedSchema(analysis: Analysis, call: ts.CallExpression, behaviour: Behaviour): Behaviour {
  const { args = [] } = behaviour;
  const treatments = call.arguments.map((argument, i) => {
    const treatment = args[i] ?? args.at(-1) ?? "compares";
    return treatment === "readsDeep" && isSchema(analysis, argument) ? "compares" : treatment;
  });
  return { ...behaviour, args: treatments };
}
