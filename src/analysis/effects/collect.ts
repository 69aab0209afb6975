// What each kind of syntax does when it runs.
import { ts } from "ts-morph";
import { declarationOf, isBlockScoped, isConst, isReference, isVariable, resolveAlias } from "../symbols/bindings.js";
import { hasMissingItems, readsByIndex } from "../types/unsound-non-null.js";
import { mayBeUninitialised } from "../symbols/dead-zones.js";
import { type Analysis, Cost, ELEMENTS } from "../model.js";
import { keyOfBinding } from "../alias/places.js";
import {
  isAssignment,
  isBinary,
  isEquality,
  isMemberAccess,
  isShortCircuit,
  unwrap,
  walkCode,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { isNullishType, kindOf, partsOf, typeOf } from "../types/kinds.js";
import { recordCall, recordPossibleCall, recordTaggedTemplate } from "./calls.js";
import type { Ledger } from "./collector.js";
import { recordAccessors, recordConversion, recordEnumeration, recordIteration, recordMember } from "./values.js";

const { SyntaxKind } = ts;

/** `settings[key]` and `const { level } = settings` may read any variable that `import * as settings` stands for. */
function recordNamespace(ledger: Ledger, name: ts.Identifier): void {
  const { analysis } = ledger;
  if (ts.isPropertyAccessExpression(name.parent)) return;
  ledger.addReads(() =>
    typeOf(analysis, name)
      .getProperties()
      .flatMap((each) => resolveAlias(analysis, each).valueDeclaration ?? [])
      .flatMap((each) => (isVariable(each) && !isConst(each) ? ledger.variable(each, name) : [])),
  );
}

function recordReference(ledger: Ledger, name: ts.Identifier): void {
  const { analysis } = ledger;
  const declaration = declarationOf(analysis, name);
  if (!declaration) {
    const isKnown =
      /^(?:undefined|globalThis|arguments)$/.test(name.text) ||
      ts.isJsxOpeningLikeElement(name.parent) ||
      ts.isJsxClosingElement(name.parent);
    // An undeclared global: any code may assign it.
    if (!isKnown) ledger.opaque.push(name);
    return;
  }
  ledger.mayFail(name, () => mayBeUninitialised(analysis, declaration, name));
  if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration)) return recordNamespace(ledger, name);
  if (isConst(declaration)) return;
  const writer = writerOf(name);
  if (writer) ledger.addWrites(ledger.variable(declaration, writer));
  if (isVariable(declaration) && !(writer && isBinary(writer, SyntaxKind.EqualsToken)))
    ledger.addReads(() => ledger.variable(declaration, name));
}

function recordDeclaration(ledger: Ledger, variable: ts.VariableDeclaration | ts.BindingElement): void {
  const flags = ts.getCombinedNodeFlags(variable);
  if (flags & ts.NodeFlags.Using) ledger.opaque.push(variable);
  if (!ts.isIdentifier(variable.name) || isBlockScoped(variable)) return;
  ledger.addWrites(ledger.variable(declarationOf(ledger.analysis, variable.name) ?? variable, variable));
}

function mayTakeApartNothing(analysis: Analysis, pattern: ts.BindingPattern): boolean {
  const { parent } = pattern;
  if (kindOf(analysis, pattern) === "untyped") return true;
  if (!ts.isBindingElement(parent) || parent.initializer) return false;
  const { strict, strictNullChecks = strict } = analysis.options;
  return (
    !strictNullChecks ||
    readsByIndex(analysis, parent) ||
    partsOf(analysis, typeOf(analysis, pattern)).some(isNullishType)
  );
}

function recordPattern(ledger: Ledger, pattern: ts.BindingPattern): void {
  const source = ts.isVariableDeclaration(pattern.parent) ? pattern.parent.initializer : undefined;
  if (source) ledger.needs(source);
  else ledger.mayFail(pattern, () => mayTakeApartNothing(ledger.analysis, pattern));
  if (ts.isArrayBindingPattern(pattern)) return recordIteration(ledger, source ?? pattern, pattern);
  const type = typeOf(ledger.analysis, source ?? pattern).getNonNullableType();
  if (kindOf(ledger.analysis, source ?? pattern) === "untyped")
    ledger.guesses.push({ kind: "untyped", subject: source ?? pattern, guess: "plain data" });
  for (const element of pattern.elements) {
    const key = keyOfBinding(element);
    ledger.read(source ?? pattern, key, element);
    recordAccessors(ledger, key === ELEMENTS ? type.getProperties() : [type.getProperty(key)], {
      receiver: source,
      node: element,
    });
  }
}

/** Tags such as `"circle"` and `typeof` results are interned, and compare as pointers. */
function isFreeText(analysis: Analysis, side: ts.Expression): boolean {
  if (ts.isStringLiteralLike(side)) return true;
  const isText = !ts.isTypeOfExpression(side) && kindOf(analysis, side) === "string";
  return isText && !partsOf(analysis, typeOf(analysis, side)).every(({ flags }) => flags & ts.TypeFlags.Unit);
}

function recordOperator(ledger: Ledger, node: ts.BinaryExpression): void {
  const { analysis } = ledger;
  const { left, right } = node;
  if (isShortCircuit(node) || isBinary(node, SyntaxKind.CommaToken, SyntaxKind.InstanceOfKeyword)) return;
  if (isAssignment(node) && /^(?:=|\?\?=|\|\|=|&&=)$/.test(node.operatorToken.getText())) {
    if (ts.isArrayLiteralExpression(left)) recordIteration(ledger, right, node);
    if (ts.isObjectLiteralExpression(left)) recordEnumeration(ledger, right, node);
    if (ts.isArrayLiteralExpression(left) || ts.isObjectLiteralExpression(left)) ledger.needs(right);
    return;
  }
  if (isBinary(node, SyntaxKind.InKeyword)) {
    ledger.needs(right);
    if (ts.isAssertionExpression(unwrap(right).parent)) ledger.mayFail(node);
    ledger.spend(Cost.lookup);
    return ledger.read(right, ELEMENTS, node);
  }
  if (isEquality(node)) {
    // The right side is mostly a constant, whose type takes no flow analysis and settles the matter.
    if (isFreeText(analysis, right) && isFreeText(analysis, left)) ledger.spend(Cost.string);
    return;
  }
  const kinds = [kindOf(analysis, left), kindOf(analysis, right)];
  if (kinds.includes("string")) ledger.spend(Cost.string);
  // A bigint cannot be divided by zero, raised to a negative power or shifted without bound.
  if (kinds.includes("bigint") && /^(?:\/|%|\*\*|<<)/.test(node.operatorToken.getText())) ledger.mayFail(node);
  for (const operand of [left, right]) recordConversion(ledger, operand, node);
}

function recordLoop(ledger: Ledger, loop: ts.IterationStatement): void {
  ledger.spend(Cost.scan);
  // `while (n >= 1) n /= 10` never ends for the `total / 0` of an empty list.
  if (ledger.summarising && (ts.isWhileStatement(loop) || ts.isDoStatement(loop))) ledger.mayFail(loop);
  if (ts.isForInStatement(loop)) ledger.read(loop.expression, ELEMENTS);
  if (!ts.isForOfStatement(loop)) return;
  if (loop.awaitModifier) ledger.suspends.push(loop.awaitModifier);
  ledger.needs(loop.expression);
  recordIteration(ledger, loop.expression, loop.expression);
}

function recordSpread(ledger: Ledger, node: ts.SpreadElement | ts.SpreadAssignment | ts.JsxSpreadAttribute): void {
  if (writerOf(node.expression)) return;
  ledger.spend(Cost.scan);
  if (!ts.isSpreadElement(node)) return recordEnumeration(ledger, node.expression, node);
  ledger.needs(node.expression);
  recordIteration(ledger, node.expression, node.expression);
}

/** The callback of `[rows[0]].map(…)` believes its parameter's type. */
function recordList(ledger: Ledger, list: ts.ArrayLiteralExpression): void {
  if (!ts.isPropertyAccessExpression(list.parent) && !ts.isForOfStatement(list.parent)) return;
  ledger.mayFail(list, () => hasMissingItems(ledger.analysis, list));
}

function recordNode(ledger: Ledger, node: ts.Node): void {
  switch (node.kind) {
    case SyntaxKind.Identifier:
      return isReference(node) ? recordReference(ledger, node) : undefined;
    case SyntaxKind.PropertyAccessExpression:
    case SyntaxKind.ElementAccessExpression:
      return recordMember(ledger, node as ts.PropertyAccessExpression);
    case SyntaxKind.CallExpression:
    case SyntaxKind.NewExpression:
      return recordCall(ledger, node as ts.CallExpression);
    case SyntaxKind.BinaryExpression:
      return recordOperator(ledger, node as ts.BinaryExpression);
    case SyntaxKind.VariableDeclaration:
    case SyntaxKind.BindingElement:
      return recordDeclaration(ledger, node as ts.VariableDeclaration);
    case SyntaxKind.ObjectBindingPattern:
    case SyntaxKind.ArrayBindingPattern:
      return recordPattern(ledger, node as ts.BindingPattern);
    case SyntaxKind.SpreadElement:
    case SyntaxKind.SpreadAssignment:
    case SyntaxKind.JsxSpreadAttribute:
      return recordSpread(ledger, node as ts.SpreadElement);
    case SyntaxKind.ArrayLiteralExpression:
      return recordList(ledger, node as ts.ArrayLiteralExpression);
    case SyntaxKind.TemplateSpan:
      ledger.spend(Cost.string);
      return recordConversion(ledger, (node as ts.TemplateSpan).expression, node.parent);
    case SyntaxKind.PrefixUnaryExpression: {
      const { operator, operand } = node as ts.PrefixUnaryExpression;
      return operator === SyntaxKind.ExclamationToken ? undefined : recordConversion(ledger, operand, node);
    }
    case SyntaxKind.AwaitExpression:
    case SyntaxKind.YieldExpression:
      ledger.suspends.push(node);
      return ledger.mayFail(node);
    case SyntaxKind.ThrowStatement:
      return ledger.throwsOnPurpose(node);
    case SyntaxKind.TaggedTemplateExpression:
      return recordTaggedTemplate(ledger, node as ts.TaggedTemplateExpression);
    case SyntaxKind.ClassExpression:
    case SyntaxKind.ClassDeclaration:
    case SyntaxKind.WithStatement:
    case SyntaxKind.DebuggerStatement:
      return void ledger.opaque.push(node);
    default:
      if (ts.isIterationStatement(node, false)) recordLoop(ledger, node);
  }
}

function isDeed(node: ts.Node): boolean {
  if (ts.isIdentifier(node) || isMemberAccess(node)) return writerOf(node) !== undefined;
  return ts.isCallOrNewExpression(node) || ts.isTaggedTemplateExpression(node) || ts.isThrowStatement(node);
}

/** Records what running a node does. Making a function does nothing; `recordCall` runs it. */
export function collect(ledger: Ledger, code: ts.Node): void {
  walkCode(code, (node) => {
    if (ts.isFunctionLike(node)) {
      if (ts.isExpression(node) && isHandedAway(node)) recordPossibleCall(ledger, node, node);
      return false;
    }
    if (!ledger.deedsOnly || isDeed(node)) recordNode(ledger, node);
    else if (ts.isIterationStatement(node, false)) ledger.spend(Cost.scan);
    return !ts.isClassLike(node);
  });
}

/** A function in an options object goes to code that may call it at once. */
function isHandedAway(callback: ts.Expression): boolean {
  const { parent } = withWrappers(callback);
  return ts.isPropertyAssignment(parent) && ts.isCallOrNewExpression(parent.parent.parent);
}
