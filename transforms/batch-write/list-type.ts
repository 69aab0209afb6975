// Keeps the types of rows and keys when they go through a list.
import { type Analysis, hasNode, isJavaScript, spellType, unwrap } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

export interface ListType {
  /** Of the elements, where the list's declaration has to say it. */
  readonly annotation?: string;
  /** Away from the call, `"late"` would widen to `string`, which a column of a few values does not take. */
  readonly asConst: boolean;
}

function reliesOnLiterals({ checker }: Analysis, element: ts.Expression): boolean {
  return hasNode(element, (node) => {
    const isValue = ts.isExpression(node) && !(ts.isPropertyAssignment(node.parent) && node.parent.name === node);
    if (!isValue || !(ts.isLiteralExpression(node) || ts.isIdentifier(node))) return false;
    const [own, wanted] = [checker.typeBelievingCasts(node), checker.contextualTypeBelievingCasts(node)];
    return own.isLiteral() && wanted !== undefined && !checker.isAssignable(checker.baseOfLiteral(own), wanted);
  });
}

/** Undefined where no list can be declared without a cast. */
export function listTypeOf(analysis: Analysis, element: ts.Expression, at: ts.Node): ListType | undefined {
  if (isJavaScript(element)) return { asConst: false };
  const { noImplicitAny = analysis.options.strict, strictNullChecks = analysis.options.strict } = analysis.options;
  const isLiteral = ts.isObjectLiteralExpression(unwrap(element));
  const asConst = reliesOnLiterals(analysis, element);
  // `as const` would make an array in the row readonly.
  if (asConst && hasNode(element, ts.isArrayLiteralExpression)) return undefined;
  // The type of `const rows = []` follows what is pushed, unless only `strictNullChecks` is on.
  const isInferred = noImplicitAny || !strictNullChecks;
  const type = analysis.checker.typeBelievingCasts(element);
  const annotation =
    (isLiteral && isInferred) || type.flags & ts.TypeFlags.Any ? undefined : spellType(analysis, type, at);
  if (!annotation && !isInferred) return undefined;
  return { annotation, asConst: asConst && isLiteral };
}
