// What the loop does with the result of its read.
import {
  type Analysis,
  builtinOf,
  existenceTestOf,
  factsAt,
  isBinary,
  isEquality,
  isFunctionValue,
  isOnlyRead,
  isOnlyTested,
  mayBeUndefined,
  methodCall,
  referencesTo,
  takesThirdArgument,
  withWrappers,
  writerOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type BatchContext, otherEffects, type ReadContext } from "../context.js";
import { isAwaited, resultTypeOf } from "./site.js";

/** Whether only the value's truthiness, or its being null, is looked at. */
function isTest(analysis: Analysis, expression: ts.Expression): boolean {
  const node = withWrappers(expression);
  const { parent } = node;
  if (isEquality(parent)) return nullishLiteral(parent.right) !== undefined;
  // `row && row.title` gives the row itself only when there is none.
  return (
    isOnlyTested(analysis, node) || (isBinary(parent, ts.SyntaxKind.AmpersandAmpersandToken) && parent.left === node)
  );
}

/** Whether every use of the value, or of the variable that it initialises, passes the check. */
function everyUse(analysis: Analysis, value: ts.Expression, check: (use: ts.Expression) => boolean): boolean {
  const { parent } = withWrappers(value);
  const isNamed = ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name);
  return isNamed ? referencesTo(analysis, parent).every(check) : check(value);
}

/** Whether the loop only asks if there is a row: `if (row)`, or of an array `rows.length > 0`. */
export function onlyTestsResult(context: ReadContext, isArray: boolean): boolean {
  const { analysis, site } = context;
  const element = soleElementOf(context);
  if (element) return referencesTo(analysis, element).every((use) => isTest(analysis, use));
  const testsLength = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    return (
      ts.isPropertyAccessExpression(parent) && parent.name.text === "length" && !!existenceTestOf(analysis, parent, 0)
    );
  };
  return (
    isAwaited(site) && everyUse(analysis, site.value, (use) => (isArray ? testsLength(use) : isTest(analysis, use)))
  );
}

/** Whether the loop only tests the result, and reads properties that `allows` from it (or from each of its rows). */
export function readsOnly(
  { analysis, site }: ReadContext,
  allows: (name: string, isCalled: boolean) => boolean,
  isArray = false,
): boolean {
  const allowsKey = (key: ts.Node): boolean => ts.isIdentifier(key) && allows(key.text, false);
  const bindsFields = (name: ts.BindingName): boolean =>
    ts.isObjectBindingPattern(name) &&
    name.elements.every((it) => !it.dotDotDotToken && allowsKey(it.propertyName ?? it.name));
  const isRowVariable = (variable: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement): boolean =>
    ts.isIdentifier(variable.name) ? referencesTo(analysis, variable).every(isFieldUse) : bindsFields(variable.name);
  const isFieldUse = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    if (ts.isVariableDeclaration(parent)) return isRowVariable(parent);
    if (!ts.isPropertyAccessExpression(parent)) return isTest(analysis, use);
    const isCalled = ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
    return !writerOf(parent) && allows(parent.name.text, isCalled);
  };
  const isRowsUse = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    if (ts.isPropertyAccessExpression(parent) && parent.name.text === "length") return true;
    const row = rowVariableOf(analysis, use);
    return row !== undefined && isRowVariable(row);
  };
  if (site.handled) return !isArray && isRowVariable(site.handled);
  return isAwaited(site) && everyUse(analysis, site.value, isArray ? isRowsUse : isFieldUse);
}

/** The variable that takes each row in `for (const row of rows)` or `rows.map((row) => …)`. */
function rowVariableOf(
  analysis: Analysis,
  rows: ts.Expression,
): ts.VariableDeclaration | ts.ParameterDeclaration | undefined {
  const { parent } = withWrappers(rows);
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer)) {
    return parent.initializer.declarations[0];
  }
  const call = methodCall(parent.parent)?.call;
  const callback = call?.arguments[0];
  if (!call || !callback || !isFunctionValue(callback) || takesThirdArgument(callback)) return undefined;
  return /^Array#(map|flatMap|forEach|some|every)$/.test(builtinOf(analysis, call)?.id ?? "")
    ? callback.parameters[0]
    : undefined;
}

/** A getter, or a method such as `toJSON()` or `save()`, would see the added columns. */
export function readsOnlyOtherFields(context: ReadContext, added: readonly string[], isArray: boolean): boolean {
  const result = resultTypeOf(context.analysis, context.site).getNonNullableType();
  const row = (isArray && result.getNumberIndexType()) || result;
  const isGetter = (name: string): boolean => ((row.getProperty(name)?.flags ?? 0) & ts.SymbolFlags.GetAccessor) !== 0;
  const isOtherField = (name: string): boolean => !added.includes(name) && name !== "dataValues" && !isGetter(name);
  return readsOnly(context, (name, isCalled) => !isCalled && isOtherField(name), isArray);
}

/** The element of `const [row] = await …`. */
export function soleElementOf({ site }: ReadContext): ts.BindingElement | undefined {
  const { parent } = site.value;
  if (!ts.isVariableDeclaration(parent) || parent.type || !ts.isArrayBindingPattern(parent.name)) return undefined;
  const [element, ...others] = parent.name.elements;
  const isPlain = element && ts.isBindingElement(element) && !element.dotDotDotToken && !element.initializer;
  return isPlain && others.length === 0 && ts.isIdentifier(element.name) ? element : undefined;
}

/** Whether the row of `const [row] = …` may take a type that admits undefined, as `Map#get` gives. */
export function canDropPattern(context: BatchContext): boolean {
  const { analysis, outer, site } = context;
  const element = soleElementOf(context);
  // A fallback gives an array, and so needs the pattern.
  const mayWrite = otherEffects(context).some(({ queries }) => queries.some((query) => query.kind === "write"));
  if (!element || mayWrite || site.promise !== site.call || !isOnlyRead(analysis, site.value, true)) return false;
  if (mayBeUndefined(analysis, element)) return true;
  const uses = referencesTo(analysis, element);
  const isChecked = (use: ts.Identifier): boolean =>
    factsAt(analysis, use, outer.body).some(({ test, holds }) => holds && uses.includes(test as ts.Identifier));
  const isOptional = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAccessExpression(parent) && !!parent.questionDotToken;
  return uses.every((use) => isTest(analysis, use) || isOptional(use) || isChecked(use));
}

export function nullishLiteral(node: ts.Expression): "null" | "undefined" | undefined {
  if (node.kind === ts.SyntaxKind.NullKeyword) return "null";
  return ts.isIdentifier(node) && node.text === "undefined" ? "undefined" : undefined;
}
