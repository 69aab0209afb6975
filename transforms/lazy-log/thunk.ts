// Whether the project's own logger does nothing with a function message but call it.
import {
  type Analysis,
  type CallFrame,
  enclosingFunction,
  isEquality,
  mayRepeat,
  operatorOf,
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
  const isMessage = (node: ts.Expression): boolean => uses.some((use) => use === unwrap(node));
  const test = unwrap(choice.condition);
  if (!isEquality(test) || !ts.isTypeOfExpression(test.left) || !isMessage(test.left.expression)) return false;
  const type = ts.isStringLiteralLike(test.right) ? test.right.text : undefined;
  if (type !== "function" && type !== "string") return false;
  const isFunctionTest = (type === "function") !== operatorOf(test).startsWith("!");
  const called = unwrap(isFunctionTest ? choice.whenTrue : choice.whenFalse);
  const isCalled = ts.isCallExpression(called) && called.arguments.length === 0 && isMessage(called.expression);
  return isCalled && isMessage(isFunctionTest ? choice.whenFalse : choice.whenTrue);
}
