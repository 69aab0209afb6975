// What each kind of syntax does when it runs.
import { wellKnownKeyOf } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { keyOfBinding } from "../alias/places.js";
import { alwaysEnds } from "../flow/termination.js";
import { type Analysis, Cost, ELEMENTS } from "../model.js";
import { declarationOf, isAmbient, isBlockScoped, isConst, isReference, isVariable } from "../symbols/bindings.js";
import { isHostGlobal, mayBeUninitialised } from "../symbols/dead-zones.js";
import { apiOfDeclaration, isProjectCode } from "../symbols/external.js";
import { lookUp } from "../symbols/project-index.js";
import {
  declaredName,
  isBinary,
  isEquality,
  isLogicalAssignment,
  isMemberAccess,
  isNullishLiteral,
  isShortCircuit,
  unwrap,
  walkCode,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import { isNullishType, kindOf, partsOf, typeOf } from "../types/kinds.js";
import { hasMissingItems } from "../types/missing-values.js";
import { readsByIndex } from "../types/unsound-non-null.js";
import { recordCall, recordPossibleCall, recordTaggedTemplate } from "./calls.js";
import type { EffectCollector } from "./collector.js";
import { isInert } from "./inert-syntax.js";
import { recordJsx } from "./jsx.js";
import {
  recordConversion,
  recordEnumeration,
  recordIteration,
  recordKey,
  recordMember,
  recordProperties,
} from "./values.js";

const { SyntaxKind } = ts;

/** `settings[key]` and `const { level } = settings` may read any variable that `import * as settings` stands for. */
function recordNamespace(collector: EffectCollector, name: ts.Identifier): void {
  const { analysis } = collector;
  if (ts.isPropertyAccessExpression(name.parent)) return;
  collector.addReads(() =>
    typeOf(analysis, name)
      .getProperties()
      .flatMap((each) => analysis.checker.resolveAlias(each).valueDeclaration ?? [])
      .flatMap((each) => (isVariable(each) && !isConst(each) ? collector.variable(each, name) : [])),
  );
}

function isOwnGlobal(analysis: Analysis, declaration: ts.Declaration): boolean {
  return ts.isVariableDeclaration(declaration) && isAmbient(declaration) && isProjectCode(analysis, declaration);
}

/** The project makes such a variable as it runs: perhaps not yet, and perhaps with `defineProperty`. */
function recordOwnGlobal(collector: EffectCollector, name: ts.Identifier): void {
  collector.mayFail(name);
  if (lookUp(collector.analysis, "accessor", name.text).some(ts.isCallExpression)) collector.opaque.push(name);
}

/** After `import { rows }` from a module with `export = store`, each `rows` reads `store.rows`. */
function isImportedProperty({ checker }: Analysis, name: ts.Identifier, declaration: ts.Declaration): boolean {
  const isProperty =
    ts.isPropertyAssignment(declaration) ||
    ts.isShorthandPropertyAssignment(declaration) ||
    ts.isPropertyDeclaration(declaration);
  return isProperty && !!checker.localSymbolOf(name)?.declarations?.some(ts.isImportSpecifier);
}

function recordReference(collector: EffectCollector, name: ts.Identifier): void {
  const { analysis } = collector;
  const declaration = declarationOf(analysis, name);
  if (!declaration) {
    const isKnown =
      /^(?:undefined|globalThis|arguments)$/.test(name.text) ||
      ts.isJsxOpeningLikeElement(name.parent) ||
      ts.isJsxClosingElement(name.parent);
    // An undeclared global: any code may assign it.
    if (!isKnown) collector.opaque.push(name);
    return;
  }
  collector.mayFail(name, () => mayBeUninitialised(analysis, declaration, name));
  if (isHostGlobal(analysis, declaration, name)) collector.hostGlobals.push(name);
  if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration)) return recordNamespace(collector, name);
  if (isConst(declaration)) return;
  const writer = writerOf(name);
  if (writer) collector.addWrites(collector.variable(declaration, writer));
  if (isOwnGlobal(analysis, declaration)) recordOwnGlobal(collector, name);
  if (
    (isVariable(declaration) || isImportedProperty(analysis, name, declaration)) &&
    !(writer && isBinary(writer, SyntaxKind.EqualsToken))
  )
    collector.addReads(() => collector.variable(declaration, name));
}

function recordDeclaration(collector: EffectCollector, variable: ts.VariableDeclaration | ts.BindingElement): void {
  const flags = ts.getCombinedNodeFlags(variable);
  if (flags & ts.NodeFlags.Using) collector.opaque.push(variable);
  if (!ts.isIdentifier(variable.name) || isBlockScoped(variable)) return;
  collector.addWrites(collector.variable(declarationOf(collector.analysis, variable.name) ?? variable, variable));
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

function recordPattern(collector: EffectCollector, pattern: ts.BindingPattern): void {
  const source = ts.isVariableDeclaration(pattern.parent) ? pattern.parent.initializer : undefined;
  if (source) collector.needs(source);
  else collector.mayFail(pattern, () => mayTakeApartNothing(collector.analysis, pattern));
  if (ts.isArrayBindingPattern(pattern)) return recordIteration(collector, source ?? pattern, pattern);
  const type = typeOf(collector.analysis, source ?? pattern).getNonNullableType();
  if (kindOf(collector.analysis, source ?? pattern) === "untyped")
    collector.guesses.push({ kind: "untyped", subject: source ?? pattern, guess: "plain data" });
  for (const element of pattern.elements) {
    const key = keyOfBinding(element);
    collector.read(source ?? pattern, key, element);
    recordProperties(collector, type, key === ELEMENTS ? type.getProperties() : [type.getProperty(key)], {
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

const PARTIAL_ON_BIGINT = [
  ...[
    SyntaxKind.SlashToken,
    SyntaxKind.PercentToken,
    SyntaxKind.AsteriskAsteriskToken,
    SyntaxKind.LessThanLessThanToken,
  ],
  ...[
    SyntaxKind.SlashEqualsToken,
    SyntaxKind.PercentEqualsToken,
    SyntaxKind.AsteriskAsteriskEqualsToken,
    SyntaxKind.LessThanLessThanEqualsToken,
  ],
];

function recordInstanceTest(collector: EffectCollector, node: ts.BinaryExpression): void {
  const { analysis } = collector;
  const isOwnTest = (member: ts.Symbol): boolean =>
    wellKnownKeyOf(member) === "hasInstance" &&
    !!member.valueDeclaration &&
    apiOfDeclaration(analysis, member.valueDeclaration)?.package !== "lib";
  if (typeOf(analysis, node.right).getProperties().some(isOwnTest)) collector.opaque.push(node);
}

function recordOperator(collector: EffectCollector, node: ts.BinaryExpression): void {
  const { analysis } = collector;
  const { left, right } = node;
  if (isShortCircuit(node) || isBinary(node, SyntaxKind.CommaToken)) return;
  if (isBinary(node, SyntaxKind.InstanceOfKeyword)) return recordInstanceTest(collector, node);
  if (isBinary(node, SyntaxKind.EqualsToken) || isLogicalAssignment(node)) {
    if (ts.isArrayLiteralExpression(left)) recordIteration(collector, right, node);
    if (ts.isObjectLiteralExpression(left)) {
      const type = typeOf(analysis, right).getNonNullableType();
      const named = left.properties.map((property) => type.getProperty(declaredName(property) ?? ""));
      recordEnumeration(collector, right, node);
      recordProperties(collector, type, named, { receiver: right, node });
    }
    if (ts.isArrayLiteralExpression(left) || ts.isObjectLiteralExpression(left)) collector.needs(right);
    return;
  }
  if (isBinary(node, SyntaxKind.InKeyword)) {
    collector.needs(right);
    if (ts.isAssertionExpression(unwrap(right).parent)) collector.mayFail(node);
    collector.spend(Cost.lookup);
    return collector.read(right, ELEMENTS, node);
  }
  if (isEquality(node)) {
    const isLoose = isBinary(node, SyntaxKind.EqualsEqualsToken, SyntaxKind.ExclamationEqualsToken);
    if (isLoose && ![left, right].some(isNullishLiteral))
      for (const side of [left, right]) recordKey(collector, side, node);
    // The right side is mostly a constant, whose type takes no flow analysis and settles the matter.
    if (isFreeText(analysis, right) && isFreeText(analysis, left)) collector.spend(Cost.string);
    return;
  }
  const kinds = [kindOf(analysis, left), kindOf(analysis, right)];
  if (kinds.includes("string")) collector.spend(Cost.string);
  // A bigint cannot be divided by zero, raised to a negative power or shifted without bound.
  if (kinds.includes("bigint") && isBinary(node, ...PARTIAL_ON_BIGINT)) collector.mayFail(node);
  for (const operand of [left, right]) recordConversion(collector, operand, node);
}

function recordLoop(collector: EffectCollector, loop: ts.IterationStatement): void {
  collector.spend(Cost.scan);
  collector.mayFail(loop, () => !alwaysEnds(collector.analysis, loop));
  if (ts.isForInStatement(loop)) collector.read(loop.expression, ELEMENTS);
  if (!ts.isForOfStatement(loop)) return;
  if (loop.awaitModifier) collector.suspends.push(loop.awaitModifier);
  collector.needs(loop.expression);
  recordIteration(collector, loop.expression, loop.expression);
}

function recordSpread(
  collector: EffectCollector,
  node: ts.SpreadElement | ts.SpreadAssignment | ts.JsxSpreadAttribute,
): void {
  if (writerOf(node.expression)) return;
  collector.spend(Cost.scan);
  if (!ts.isSpreadElement(node)) return recordEnumeration(collector, node.expression, node);
  collector.needs(node.expression);
  recordIteration(collector, node.expression, node.expression);
}

/** The callback of `[rows[0]].map(…)` believes its parameter's type. */
function recordList(collector: EffectCollector, list: ts.ArrayLiteralExpression): void {
  if (!ts.isPropertyAccessExpression(list.parent) && !ts.isForOfStatement(list.parent)) return;
  collector.mayFail(list, () => hasMissingItems(collector.analysis, list));
}

function recordNode(collector: EffectCollector, node: ts.Node): void {
  switch (node.kind) {
    case SyntaxKind.Identifier:
      return isReference(node) ? recordReference(collector, node) : undefined;
    case SyntaxKind.PropertyAccessExpression:
    case SyntaxKind.ElementAccessExpression:
      return recordMember(collector, node as ts.PropertyAccessExpression);
    case SyntaxKind.CallExpression:
    case SyntaxKind.NewExpression:
      return recordCall(collector, node as ts.CallExpression);
    case SyntaxKind.BinaryExpression:
      return recordOperator(collector, node as ts.BinaryExpression);
    case SyntaxKind.VariableDeclaration:
    case SyntaxKind.BindingElement:
      return recordDeclaration(collector, node as ts.VariableDeclaration);
    case SyntaxKind.ObjectBindingPattern:
    case SyntaxKind.ArrayBindingPattern:
      return recordPattern(collector, node as ts.BindingPattern);
    case SyntaxKind.SpreadElement:
    case SyntaxKind.SpreadAssignment:
    case SyntaxKind.JsxSpreadAttribute:
      return recordSpread(collector, node as ts.SpreadElement);
    case SyntaxKind.ArrayLiteralExpression:
      return recordList(collector, node as ts.ArrayLiteralExpression);
    case SyntaxKind.TemplateSpan: {
      const { expression } = node as ts.TemplateSpan;
      collector.spend(Cost.string);
      // A parsed query string has no prototype, and so no `toString`.
      collector.mayFail(expression, () => typeOf(collector.analysis, expression).getStringIndexType() !== undefined);
      return recordConversion(collector, expression, node.parent);
    }
    case SyntaxKind.PrefixUnaryExpression: {
      const { operator, operand } = node as ts.PrefixUnaryExpression;
      return operator === SyntaxKind.ExclamationToken ? undefined : recordConversion(collector, operand, node);
    }
    case SyntaxKind.AwaitExpression:
    case SyntaxKind.YieldExpression:
      collector.suspends.push(node);
      return collector.mayFail(node);
    case SyntaxKind.ThrowStatement:
      return collector.throwsOnPurpose(node);
    case SyntaxKind.TaggedTemplateExpression:
      return recordTaggedTemplate(collector, node as ts.TaggedTemplateExpression);
    case SyntaxKind.ComputedPropertyName:
      return recordKey(collector, (node as ts.ComputedPropertyName).expression, node);
    case SyntaxKind.JsxElement:
    case SyntaxKind.JsxSelfClosingElement:
    case SyntaxKind.JsxFragment:
      return recordJsx(collector, node as ts.JsxElement);
    case SyntaxKind.ForStatement:
    case SyntaxKind.ForInStatement:
    case SyntaxKind.ForOfStatement:
    case SyntaxKind.WhileStatement:
    case SyntaxKind.DoStatement:
      return recordLoop(collector, node as ts.IterationStatement);
    case SyntaxKind.MetaProperty:
      // `import.meta.env` is filled in by a bundler, if there is one.
      return void collector.hostGlobals.push(node);
    default:
      if (!isInert(node)) collector.opaque.push(node);
  }
}

function mayHaveSideEffect(node: ts.Node): boolean {
  if (ts.isIdentifier(node) || isMemberAccess(node)) return writerOf(node) !== undefined;
  return (
    ts.isJsxElement(node) ||
    ts.isJsxSelfClosingElement(node) ||
    ts.isCallOrNewExpression(node) ||
    ts.isTaggedTemplateExpression(node) ||
    ts.isThrowStatement(node)
  );
}

/** Records what running a node does. Making a function does nothing; `recordCall` runs it. */
export function collect(collector: EffectCollector, code: ts.Node): void {
  walkCode(code, (node) => {
    if (ts.isFunctionLike(node)) {
      if (ts.isExpression(node) && isHandedAway(node)) recordPossibleCall(collector, node, node);
      if (node.name && ts.isComputedPropertyName(node.name)) collect(collector, node.name);
      return false;
    }
    if (!collector.skipReads || mayHaveSideEffect(node)) recordNode(collector, node);
    else if (ts.isIterationStatement(node, false)) collector.spend(Cost.scan);
    return !ts.isClassLike(node);
  });
}

/** A function in an options object goes to code that may call it at once. */
function isHandedAway(callback: ts.Expression): boolean {
  const { parent } = withWrappers(callback);
  return ts.isPropertyAssignment(parent) && ts.isCallOrNewExpression(parent.parent.parent);
}
