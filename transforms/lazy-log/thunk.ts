// Whether the project's own logger does nothing with a function message but call it.
import {
  type Analysis,
  type CallFrame,
  enclosingFunction,
  mayRepeat,
  referencesTo,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Condition } from "./source.js";

/** The parameter that holds the message in a frame, if every frame above only handed it on. */
function messageParameter(
  analysis: Analysis,
  { function: own, site, caller }: CallFrame,
): ts.ParameterDeclaration | undefined {
  if (!site || !caller) return own.parameters[0];
  const outer = messageParameter(analysis, caller);
  const [use, ...others] = outer ? referencesTo(analysis, outer) : [];
  return use && others.length === 0 ? own.parameters[site.args.indexOf(use)] : undefined;
}

/** Whether all that the logger does with its message is `typeof message === "function" ? message() : message`, once. */
export function callsThunkOnce(analysis: Analysis, { frame }: Condition): boolean {
  const parameter = messageParameter(analysis, frame);
  const uses = parameter && !parameter.dotDotDotToken ? referencesTo(analysis, parameter) : [];
  const choice = uses[0] && ts.findAncestor(uses[0], ts.isConditionalExpression);
  if (!choice || uses.length !== 3 || enclosingFunction(choice) !== frame.function || mayRepeat(choice)) return false;
  const name = uses[0]?.text;
  const [test, whenTrue, whenFalse] = [choice.condition, choice.whenTrue, choice.whenFalse].map((part) =>
    unwrap(part).getText().replace(/\s+/g, "").replaceAll("'", '"'),
  );
  const [called, plain] = [`${name}()`, name];
  const isFunctionTest = [`typeof${name}==="function"`, `typeof${name}!=="string"`].includes(test ?? "");
  const isTextTest = [`typeof${name}!=="function"`, `typeof${name}==="string"`].includes(test ?? "");
  return (
    (isFunctionTest && whenTrue === called && whenFalse === plain) ||
    (isTextTest && whenTrue === plain && whenFalse === called)
  );
}
