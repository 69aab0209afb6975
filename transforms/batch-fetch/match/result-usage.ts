// What the loop does with the result of its read.
import { ts } from "ts-morph";
import {
  type Analysis,
  builtinOf,
  existenceTestOf,
  guardsBetween,
  isBinary,
  isEquality,
  isFunctionValue,
  isOnlyRead,
  isOnlyTested,
  methodCall,
  referencesTo,
  unwrap,
  withWrappers,
  writerOf,
} from "../../../src/analysis/index.js";
import { mayBeUndefined } from "../prove/narrowing.js";
import { otherEffects, type Scope } from "../context.js";
import { isAwaited, resultTypeOf } from "./site.js";

/** Whether only the value's truthiness, or its being null, is looked at. */
function isTest(a: Analysis, expression: ts.Expression): boolean {
  const node = withWrappers(expression);
  const { parent } = node;
  if (isEquality(parent)) return /^(null|undefined)$/.test(parent.right.getText());
  // `row && row.title` gives the row itself only when there is none.
  return isOnlyTested(a, node) || (isBinary(parent, ts.SyntaxKind.AmpersandAmpersandToken) && parent.left === node);
}

/** Whether every use of the value, or of the variable that it initialises, passes the check. */
function everyUse(a: Analysis, value: ts.Expression, check: (use: ts.Expression) => boolean): boolean {
  const { parent } = withWrappers(value);
  const isNamed = ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name);
  return isNamed ? referencesTo(a, parent).every(check) : check(value);
}

/** Whether the loop only asks if there is a row: `if (row)`, or of an array `rows.length > 0`. */
export function onlyTestsResult(scope: Scope, isArray: boolean): boolean {
  const { a, site } = scope;
  const element = soleElementOf(scope);
  if (element) return referencesTo(a, element).every((use) => isTest(a, use));
  const testsLength = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    return ts.isPropertyAccessExpression(parent) && parent.name.text === "length" && !!existenceTestOf(a, parent, 0);
  };
  return isAwaited(site) && everyUse(a, site.value, (use) => (isArray ? testsLength(use) : isTest(a, use)));
}

/** Whether the loop only tests the result, and reads properties that `allows` from it (or from each of its rows). */
export function readsOnly(
  { a, site }: Scope,
  allows: (name: string, isCalled: boolean) => boolean,
  isArray = false,
): boolean {
  const bindsFields = (name: ts.BindingName): boolean =>
    ts.isObjectBindingPattern(name) &&
    name.elements.every((it) => !it.dotDotDotToken && allows((it.propertyName ?? it.name).getText(), false));
  const isRowVariable = (variable: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement): boolean =>
    ts.isIdentifier(variable.name) ? referencesTo(a, variable).every(isFieldUse) : bindsFields(variable.name);
  const isFieldUse = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    if (ts.isVariableDeclaration(parent)) return isRowVariable(parent);
    if (!ts.isPropertyAccessExpression(parent)) return isTest(a, use);
    const isCalled = ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
    return !writerOf(parent) && allows(parent.name.text, isCalled);
  };
  const isRowsUse = (use: ts.Expression): boolean => {
    const { parent } = withWrappers(use);
    if (ts.isPropertyAccessExpression(parent) && parent.name.text === "length") return true;
    const row = rowVariableOf(a, use);
    return row !== undefined && isRowVariable(row);
  };
  if (site.handled) return !isArray && isRowVariable(site.handled);
  return isAwaited(site) && everyUse(a, site.value, isArray ? isRowsUse : isFieldUse);
}

/** The variable that takes each row in `for (const row of rows)` or `rows.map((row) => …)`. */
function rowVariableOf(a: Analysis, rows: ts.Expression): ts.VariableDeclaration | ts.ParameterDeclaration | undefined {
  const { parent } = withWrappers(rows);
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer)) {
    return parent.initializer.declarations[0];
  }
  const call = methodCall(parent.parent)?.call;
  const callback = call?.arguments[0];
  if (!call || !callback || !isFunctionValue(callback) || callback.parameters.length > 2) return undefined;
  return /^Array#(map|flatMap|forEach|some|every)$/.test(builtinOf(a, call)?.id ?? "")
    ? callback.parameters[0]
    : undefined;
}

/** A getter, or a method such as `toJSON()` or `save()`, would see the added columns. */
export function readsOnlyOtherFields(scope: Scope, added: readonly string[], isArray: boolean): boolean {
  const result = resultTypeOf(scope.a, scope.site).getNonNullableType();
  const row = (isArray && result.getNumberIndexType()) || result;
  const isGetter = (name: string): boolean => ((row.getProperty(name)?.flags ?? 0) & ts.SymbolFlags.GetAccessor) !== 0;
  const isOtherField = (name: string): boolean => !added.includes(name) && name !== "dataValues" && !isGetter(name);
  return readsOnly(scope, (name, isCalled) => !isCalled && isOtherField(name), isArray);
}

/** The element of `const [row] = await …`. */
export function soleElementOf({ site }: Scope): ts.BindingElement | undefined {
  const { parent } = site.value;
  if (!ts.isVariableDeclaration(parent) || parent.type || !ts.isArrayBindingPattern(parent.name)) return undefined;
  const [element, ...others] = parent.name.elements;
  const isPlain = element && ts.isBindingElement(element) && !element.dotDotDotToken && !element.initializer;
  return isPlain && others.length === 0 && ts.isIdentifier(element.name) ? element : undefined;
}

/** Whether the row of `const [row] = …` may take a type that admits undefined, as `Map#get` gives. */
export function canDropPattern(scope: Scope): boolean {
  const { a, outer, site } = scope;
  const element = soleElementOf(scope);
  // A fallback gives an array, and so needs the pattern.
  const mayWrite = otherEffects(scope).some(({ queries }) => queries.some((query) => query.kind === "write"));
  if (!element || mayWrite || site.promise !== site.call || !isOnlyRead(a, site.value, true)) return false;
  if (mayBeUndefined(a, element)) return true;
  const uses = referencesTo(a, element);
  const isChecked = (use: ts.Identifier): boolean =>
    guardsBetween(a, use, outer.body).some(({ test, holds }) => {
      const node = test && unwrap(test);
      const negated = node && ts.isPrefixUnaryExpression(node) && isTest(a, node.operand) ? node.operand : undefined;
      return uses.includes((holds ? node : negated) as ts.Identifier);
    });
  const isOptional = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAccessExpression(parent) && !!parent.questionDotToken;
  return uses.every((use) => isTest(a, use) || isOptional(use) || isChecked(use));
}
