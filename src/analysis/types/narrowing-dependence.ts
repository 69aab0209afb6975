// Whether an expression's types rest on a test that comes before it.
import { ts } from "../../compiler/ts.js";
import { weaklyMemoised } from "../../memo.js";
import type { Analysis } from "../model.js";
import { constantValue, declarationOf, isReference } from "../symbols/bindings.js";
import {
  contains,
  hasNode,
  isAssignment,
  isBinary,
  isMemberAccess,
  isWrapper,
  type MemberAccess,
  rootOf,
  sameSyntax,
  walkCode,
  withWrappers,
} from "../syntax/nodes.js";
import { kindOf, propertyOf, typeOf } from "./kinds.js";
import { isNarrowed } from "./narrowing.js";
import { nullabilityOf, uncheckedNullabilityOf } from "./nullability.js";

/** A value that is only an operand, printed or tested may be missing without harm. */
function mayBeMissing(reference: ts.Expression): boolean {
  const { parent } = withWrappers(reference);
  if (ts.isBinaryExpression(parent))
    return !isAssignment(parent) && !isBinary(parent, ts.SyntaxKind.InKeyword, ts.SyntaxKind.InstanceOfKeyword);
  const isInText = ts.isTemplateSpan(parent) && !ts.isTaggedTemplateExpression(parent.parent.parent);
  return isInText || ts.isIfStatement(parent) || ts.isPrefixUnaryExpression(parent) || ts.isTypeOfExpression(parent);
}

function isIndexNarrowed(analysis: Analysis, access: MemberAccess): boolean {
  const declared = typeOf(analysis, access.expression).getNonNullableType().getStringIndexType();
  return declared !== undefined && !analysis.checker.isAssignable(declared, typeOf(analysis, access));
}

/** Whether a test may be why a reference can be used as it is: the checker says so, or its types say too little. */
function mayRestOnTest(analysis: Analysis, reference: ts.Expression): boolean {
  if (kindOf(analysis, reference) === "untyped") return !mayBeMissing(reference);
  // No declaration says what `row[key]` or `process.env.HOME` would be without the test.
  if (ts.isElementAccessExpression(reference)) return true;
  if (isMemberAccess(reference) && !propertyOf(analysis, reference) && isIndexNarrowed(analysis, reference))
    return true;
  // What may be missing in spite of every test counts as a hazard wherever it is needed.
  const isTakenAsPresent =
    uncheckedNullabilityOf(analysis, reference) !== "never" && nullabilityOf(analysis, reference) !== "possible";
  if (isTakenAsPresent && !mayBeMissing(reference)) return true;
  if (reference.kind !== ts.SyntaxKind.ThisKeyword) return isNarrowed(analysis, reference);
  return !(analysis.checker.typeBelievingCasts(reference).flags & ts.TypeFlags.TypeParameter);
}

/** `const { kind, value } = shape`: testing one narrows the other. */
function bindingRoot(declaration: ts.Declaration | undefined): ts.Node | undefined {
  return declaration && ts.isBindingElement(declaration)
    ? ts.walkUpBindingElementsAndPatterns(declaration)
    : declaration;
}

function mentions(analysis: Analysis, code: ts.Node, root: ts.Expression, depth = 0): boolean {
  if (!ts.isIdentifier(root)) return hasNode(code, (node) => node.kind === root.kind);
  const wanted = bindingRoot(declarationOf(analysis, root));
  return hasNode(code, (node) => {
    if (!isReference(node)) return false;
    const declaration = bindingRoot(declarationOf(analysis, node));
    if (declaration === wanted) return true;
    // `const isReady = user !== null` narrows `user` too, and so does `const { kind } = shape`.
    const source =
      declaration && ts.isVariableDeclaration(declaration) && !ts.isIdentifier(declaration.name)
        ? declaration.initializer
        : constantValue(analysis, node);
    return (
      depth < 4 &&
      source !== undefined &&
      source !== node &&
      !ts.isFunctionLike(source) &&
      mentions(analysis, source, root, depth + 1)
    );
  });
}

/** Whether some of this other code, which runs first, may be what gives the expression its types. */
export function reliesOnNarrowing(analysis: Analysis, expression: ts.Node, tests: readonly ts.Node[]): boolean {
  if (tests.length === 0) return false;
  let relies = false;
  walkCode(expression, (node) => {
    if (relies) return false;
    if (!isReference(node) && !isMemberAccess(node) && node.kind !== ts.SyntaxKind.ThisKeyword) return true;
    const root = rootOf(node as ts.Expression);
    if (!ts.isIdentifier(root) && root.kind !== ts.SyntaxKind.ThisKeyword) return true;
    const declaration = ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
    if (declaration && contains(expression, declaration)) return true;
    relies =
      (isReadThrough(node) && tests.some((test) => checksType(analysis, test, node))) ||
      (mayRestOnTest(analysis, node as ts.Expression) &&
        tests.some((test) => tested(analysis, test, node as ts.Expression)));
    return true;
  });
  return relies;
}

/** Each case of a wide switch asks about the same earlier code. */
const possibleChecksIn = weaklyMemoised((test: ts.Node) => {
  const checks: (ts.TypeOfExpression | ts.CallExpression)[] = [];
  walkCode(test, (node) => void ((ts.isTypeOfExpression(node) || ts.isCallExpression(node)) && checks.push(node)));
  return checks;
});

/** `isLabel(choice.label) && choice.label.text` doubts the declared type, even where the checker learns nothing from it. */
function checksType(analysis: Analysis, test: ts.Node, reference: ts.Node): boolean {
  return possibleChecksIn(test).some((node) => {
    if (ts.isTypeOfExpression(node)) return sameSyntax(node.expression, reference);
    if (!node.arguments.some((argument) => sameSyntax(argument, reference))) return false;
    const signature = analysis.checker.signatureBelievingCasts(node);
    return signature !== undefined && analysis.checker.isTypeGuard(signature);
  });
}

function isReadThrough(node: ts.Node): boolean {
  const { parent } = node;
  return isMemberAccess(parent) && parent.expression === node && !ts.isOptionalChain(parent);
}

/** Whether a test that mentions a reference's variable may be what narrows the reference. */
function tested(analysis: Analysis, test: ts.Node, reference: ts.Expression): boolean {
  const { checker } = analysis;
  if (!mentions(analysis, test, rootOf(reference))) return false;
  const twins: ts.Node[] = [];
  walkCode(
    test,
    (node) => void (!isWrapper(node) && !isMemberName(node) && sameSyntax(node, reference) && twins.push(node)),
  );
  // Where types say too little, only a use other than reading through the value can be a test of it.
  const isUndeclared = uncheckedNullabilityOf(analysis, reference) === "undeclared";
  if (twins.length === 0) return !isUndeclared || !hasNode(test, (node) => sameSyntax(node, rootOf(reference)));
  // In `saved && isEqual(a, saved.body) && saved.words > 0`, the second operand finds `saved` narrowed already.
  const type = checker.typeBelievingCasts(reference);
  return !twins.every((twin) => isReadThrough(twin) && checker.typeBelievingCasts(twin) === type);
}

function isMemberName(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
}
