// The project's `toJSON`, `toString` and `valueOf` methods whose source shows an effect. A type need not mention them.
import { ts } from "../../compiler/ts.js";
import { isMutator } from "../builtins/table.js";
import { cachedPerProject } from "../context.js";
import { type Analysis, CONVERTERS } from "../model.js";
import { lookUp } from "../symbols/project-index.js";
import {
  declaredName,
  type FunctionNode,
  hasNode,
  isAssignment,
  isFunction,
  isIncrement,
  methodCall,
} from "../syntax/nodes.js";
import { kindOfType, typesWithin } from "../types/kinds.js";
import { mayHaveType, namesBeside } from "../types/shapes.js";
import { summaryOf } from "./summaries.js";

function mayChangeSomething({ parent }: ts.Node): boolean {
  const changes = (node: ts.Node): boolean =>
    isAssignment(node) ||
    isIncrement(node) ||
    ts.isExpressionStatement(node) ||
    ts.isThrowStatement(node) ||
    isMutator(methodCall(node)?.name);
  return hasNode(parent, changes);
}

const candidates = cachedPerProject((analysis): readonly FunctionNode[] =>
  CONVERTERS.flatMap((name) => lookUp(analysis, "method", name, mayChangeSomething))
    .map(({ parent }) => parent)
    .filter(isFunction),
);

/** Whether turning a value of the type into text may run one of them, on the value or on something that it holds. */
export function mayRunEffectfulConverter(analysis: Analysis, type: ts.Type): boolean {
  const { types, complete } = typesWithin(analysis, type);
  return candidates(analysis).some((method) => {
    const fits = (part: ts.Type): boolean =>
      kindOfType(analysis, part) === "object" &&
      !part.getProperty(declaredName(method) ?? "") &&
      mayHaveType(analysis, namesBeside(analysis, method), part);
    if (complete && !types.some(fits)) return false;
    const summary = summaryOf(analysis, method);
    return summary !== undefined && summary.writes.length + summary.output.length + summary.throws.length > 0;
  });
}
