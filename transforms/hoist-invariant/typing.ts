// Values whose types would not be the same in a variable before the loop.
import {
  type Analysis,
  hasNode,
  isFunctionValue,
  isMemberAccess,
  isPrimitive,
  namesIn,
  narrowsLaterCode,
  returnedValues,
  typeOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { doesWork, isReplaceable, largestInvariant } from "./sites.js";

function isTypeGuard({ checker }: Analysis, call: ts.CallExpression, signatures: readonly ts.Signature[]): boolean {
  const narrows = (signature: ts.Signature | undefined): boolean => !!signature && checker.isTypeGuard(signature);
  return signatures.some(narrows) && narrows(checker.signatureBelievingCasts(call));
}

/** `parse<T>(text: string): T` returns whatever its place asks for. */
function hasOpenResult({ declaration }: ts.Signature): boolean {
  if (!declaration || ts.isJSDocSignature(declaration)) return false;
  const words = declaration.parameters.flatMap((parameter) => [...namesIn(parameter)]);
  return declaration.typeParameters?.some(({ name }) => !words.includes(name.text)) ?? false;
}

/** `{ kind: "a" }`, `[key, value]` and `() => "a"` widen once nothing says what they are for. */
function isShapedByPlace(node: ts.Node): boolean {
  if (isFunctionValue(node)) return returnedValues(node).some(ts.isLiteralExpression);
  return (
    (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node)) && !ts.isCallOrNewExpression(node.parent)
  );
}

/** `env.HOME` moves by itself out of `env.HOME.concat(name)`, but as a part of `env.HOME.trim()`. */
function movesAlone(repeat: ts.Expression): boolean {
  return !isMemberAccess(repeat.parent) || (doesWork(repeat) && !isReplaceable(largestInvariant(repeat)));
}

/** A type guard narrows only where it stands, and a literal takes its type from where it goes. */
export function typesDependOnPlace(analysis: Analysis, value: ts.Expression): boolean {
  const { checker } = analysis;
  if (narrowsLaterCode(analysis, value, movesAlone)) return true;
  const call = unwrap(value);
  if (ts.isCallExpression(call)) {
    const signatures = typeOf(analysis, call.expression).getCallSignatures();
    if (isPrimitive(analysis, call) && isTypeGuard(analysis, call, signatures)) return true;
    if (
      !call.typeArguments &&
      signatures.length > 0 &&
      signatures.every(hasOpenResult) &&
      checker.contextualTypeBelievingCasts(call)
    )
      return true;
  }
  return (
    !isPrimitive(analysis, value) && hasNode(value, isShapedByPlace) && !!checker.contextualTypeBelievingCasts(value)
  );
}
