// What using a value does besides the obvious: getters, iterators, `toString` and `toJSON`.
import { wellKnownKeyOf } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { keyOf } from "../alias/places.js";
import { placesOf } from "../alias/points-to.js";
import { builtinOf } from "../builtins/index.js";
import { mayHaveOwnIterator } from "../calls/builtin-subclasses.js";
import { behaviourOf } from "../calls/callees.js";
import { type Analysis, CONVERTERS, Cost, ELEMENTS } from "../model.js";
import { type Accessors, accessorsAt, accessorsOf } from "../symbols/accessors.js";
import { declarationOf, isAmbient, isCommonJsExport, isConst, isReassigned, targetOf } from "../symbols/bindings.js";
import { mayBeUninitialised } from "../symbols/dead-zones.js";
import { overridesOf } from "../symbols/overrides.js";
import { isNeverWrittenAgain } from "../symbols/property-writes.js";
import {
  hasModifier,
  isAssignment,
  isBinary,
  isFunction,
  isMemberAccess,
  type MemberAccess,
  unwrap,
  withWrappers,
  writerOf,
} from "../syntax/nodes.js";
import {
  builtinNameOf,
  isCollectionKind,
  isNullishType,
  isPrimitiveKind,
  kindOf,
  kindOfType,
  partsOf,
  propertyOf,
  typeOf,
  typesWithin,
} from "../types/kinds.js";
import { isLibraryObject } from "../types/library-objects.js";
import type { EffectCollector } from "./collector.js";
import { mayRunEffectfulConverter } from "./converters.js";
import { recordDeepRead } from "./deep-reads.js";
import { recordInvocation } from "./summaries.js";

function guess(collector: EffectCollector, value: ts.Node, what: string): void {
  let subject = value;
  // Of `order.customer.name` it is enough to say that `order` is plain data.
  while (
    what === "plain data" &&
    isMemberAccess(subject) &&
    kindOf(collector.analysis, subject.expression) === "untyped"
  ) {
    subject = unwrap(subject.expression);
  }
  collector.guesses.push({ kind: "untyped", subject, guess: what });
}

interface AccessorUse {
  readonly node: ts.Node;
  readonly receiver?: ts.Expression;
  /** The value for a setter; without it, getters run. */
  readonly assigned?: ts.Expression;
}

function recordAccessors(collector: EffectCollector, { functions, opaque }: Accessors, use: AccessorUse): void {
  const inputs = { receiver: use.receiver, args: use.assigned ? [use.assigned] : [] };
  for (const body of functions.filter((each) => ts.isSetAccessor(each) === !!use.assigned))
    recordInvocation(collector, body, inputs, use.node);
  if (!opaque) return;
  collector.opaque.push(use.node);
  collector.mayFail(use.node);
}

/** Reads or sets these properties of a value of the type, as destructuring and `Object.assign` do. */
export function recordProperties(
  collector: EffectCollector,
  type: ts.Type,
  properties: readonly (ts.Symbol | undefined)[],
  use: AccessorUse,
): void {
  for (const property of properties)
    recordAccessors(collector, accessorsOf(collector.analysis, type, property, use.receiver), use);
}

/** Spreading and serialising run an object's own getters. Those of a class are on its prototype. */
function recordOwnGetters(collector: EffectCollector, type: ts.Type, use: AccessorUse): void {
  for (const property of type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Method))) {
    const isInherited = property.declarations?.some(
      (each) => ts.isAccessor(each) && !ts.isObjectLiteralExpression(each.parent),
    );
    if (isInherited) continue;
    const { functions, opaque } = accessorsOf(collector.analysis, type, property, use.receiver);
    recordAccessors(
      collector,
      { functions: functions.filter(({ parent }) => ts.isObjectLiteralExpression(parent)), opaque },
      use,
    );
  }
}

/** `row[key]` for a parameter `row: T` and a `key: keyof T`: were `T` null, there would be no such key. */
function isReadByOwnKey(analysis: Analysis, access: MemberAccess): boolean {
  if (!ts.isElementAccessExpression(access) || !ts.isIdentifier(access.expression)) return false;
  const declaration = declarationOf(analysis, access.expression);
  if (!declaration || !ts.isParameter(declaration) || isReassigned(analysis, declaration)) return false;
  const key = typeOf(analysis, access.argumentExpression);
  const constraint = key.isTypeParameter()
    ? (key.symbol.declarations?.[0] as ts.TypeParameterDeclaration).constraint
    : undefined;
  const bound = constraint ? analysis.checker.typeOfAnnotation(constraint) : key;
  return bound.isIndexType() && bound.type === analysis.checker.typeBelievingCasts(declaration);
}

/** In `a?.b.c` the checker adds `undefined` to `a?.b`, though `.c` is then never read. */
function recordNeed(collector: EffectCollector, access: MemberAccess): void {
  const { analysis } = collector;
  const object = access.expression;
  if (access.questionDotToken || isReadByOwnKey(analysis, access)) return;
  if (!ts.isOptionalChain(access) || !ts.isOptionalChain(object)) return collector.needs(object);
  const property = isMemberAccess(object) ? propertyOf(analysis, object) : undefined;
  const isPresent = property
    ? !partsOf(analysis, analysis.checker.typeOfSymbol(property)).some(isNullishType)
    : ts.isCallExpression(object) && builtinOf(analysis, object)?.behaviour.returns === "primitive";
  if (!isPresent) collector.mayFail(object);
}

/** `settings.level` after `import * as settings` is a variable, not a property. */
function recordExport(collector: EffectCollector, access: MemberAccess): void {
  const target = targetOf(collector.analysis, access);
  if (!target) return;
  collector.mayFail(access, () => mayBeUninitialised(collector.analysis, target, access));
  if (!ts.isVariableDeclaration(target) || isConst(target)) return;
  if (writerOf(access)) collector.addWrites(collector.variable(target, access));
  else collector.addReads(() => collector.variable(target, access));
}

export function recordMember(collector: EffectCollector, access: MemberAccess): void {
  const { analysis } = collector;
  const { SymbolFlags } = ts;
  const object = access.expression;
  const property = propertyOf(analysis, access);
  const isExport =
    SymbolFlags.Variable |
    SymbolFlags.Function |
    SymbolFlags.Class |
    SymbolFlags.Alias |
    SymbolFlags.Enum |
    SymbolFlags.EnumMember |
    SymbolFlags.ValueModule;
  if (property && property.flags & isExport && !(property.flags & SymbolFlags.Property) && !isCommonJsExport(property))
    return recordExport(collector, access);
  recordNeed(collector, access);
  const kind = kindOf(analysis, object);
  if (isPrimitiveKind(kind)) return;
  const writer = writerOf(access);
  const whole = withWrappers(access);
  const isCalled = ts.isCallExpression(whole.parent) && whole.parent.expression === whole;
  if (!writer && (property ? property.flags & SymbolFlags.Method : isCalled && kind === "untyped")) return;
  if (kind === "untyped") guess(collector, unwrap(object), "plain data");
  const declaration = property?.declarations?.[0];
  // The DOM's properties are computed from the page: `offsetWidth` changes with any style.
  if (declaration && /\/lib\.(?:dom|webworker)\./.test(declaration.getSourceFile().fileName))
    (writer ? collector.output : collector.volatile).push(access);
  const typeName = typeOf(analysis, object).getNonNullableType().getSymbol()?.name;
  if (typeName === "ProcessEnv") collector.spend(Cost.lookup);
  // Each part of a URL is a view of all the others.
  if (typeName === "URL") recordDeepRead(collector, object, access);
  if (ts.isElementAccessExpression(access)) recordKey(collector, access.argumentExpression, access);
  const key = keyOf(analysis, access);
  const accessors = accessorsAt(analysis, access);
  if (writer) {
    const stored = isAssignment(writer) && writer.left === whole ? writer.right : undefined;
    collector.write(
      object,
      key,
      writer,
      key === ELEMENTS && ts.isPropertyAccessExpression(access) ? undefined : stored,
    );
    if (key !== ELEMENTS && isLibraryObject(analysis, object))
      collector.addWrites(
        collector.objects(placesOf(analysis, object), {
          key: ELEMENTS,
          subject: object,
          node: writer,
          isIndirect: true,
        }),
      );
    if (typeName === "ProcessEnv" && key === ELEMENTS) collector.addWrites(collector.timeZone(writer));
    recordAccessors(collector, accessors, { receiver: object, node: writer, assigned: stored ?? access });
    if (isBinary(writer, ts.SyntaxKind.EqualsToken)) return;
  }
  recordAccessors(collector, accessors, { receiver: object, node: access });
  // In an interface or a library, `readonly` often stands for a getter, as in a stream's `readableLength`.
  const isFixed = (): boolean =>
    !!declaration &&
    !ts.isPropertySignature(declaration) &&
    !isAmbient(declaration) &&
    hasModifier(declaration, ts.SyntaxKind.ReadonlyKeyword) &&
    !ts.findAncestor(access, ts.isConstructorDeclaration) &&
    isNeverWrittenAgain(analysis, declaration);
  collector.addReads(() =>
    collector.objects(placesOf(analysis, object), { key, subject: object, node: access, fixed: isFixed() }),
  );
}

/** `for…of`, spreading and array patterns. Anything but a collection may be used up, or run code. */
export function recordIteration(collector: EffectCollector, value: ts.Node, node: ts.Node): void {
  const { analysis } = collector;
  const kind = kindOf(analysis, value);
  if (isPrimitiveKind(kind)) return;
  collector.read(value, ELEMENTS, node);
  const source = ts.isExpression(value) ? unwrap(value) : value;
  const returns = ts.isCallExpression(source) ? behaviourOf(analysis, source)?.returns : undefined;
  const parts = partsOf(analysis, typeOf(analysis, value)).filter((part) => !isNullishType(part));
  const isBuiltinList = parts.every(
    (part) => part.getProperty("length") && (builtinNameOf(analysis, part) ?? analysis.checker.isArrayLikeType(part)),
  );
  if (mayHaveOwnIterator(analysis, value)) collector.opaque.push(node);
  if (isCollectionKind(kind) || isBuiltinList || returns === "oneShot" || returns === "fresh") return;
  if (kind === "untyped") return guess(collector, source, "an array");
  collector.write(value, ELEMENTS, node);
  collector.opaque.push(node);
  collector.mayFail(node);
}

/** Spreading an object, or listing its values, runs the getters that it has of its own. */
export function recordEnumeration(collector: EffectCollector, value: ts.Expression, node: ts.Node): void {
  const kind = kindOf(collector.analysis, value);
  collector.read(value, ELEMENTS, node);
  if (kind === "untyped") guess(collector, unwrap(value), "plain data");
  if (kind === "object")
    recordOwnGetters(collector, typeOf(collector.analysis, value).getNonNullableType(), { receiver: value, node });
}

/** Turning an object into text or a number, or serialising it, reads all of it and runs its own conversions. */
export function recordConversion(collector: EffectCollector, value: ts.Expression, node: ts.Node): void {
  const { analysis } = collector;
  const subject = ts.isSpreadElement(value) ? value.expression : value;
  const kind = kindOf(analysis, subject);
  const type = typeOf(analysis, subject);
  if (kind === "mixed" || partsOf(analysis, type).some(({ flags }) => flags & ts.TypeFlags.ESSymbolLike))
    collector.mayFail(subject);
  if (isPrimitiveKind(kind) || (kind === "function" && !type.getProperty("toString"))) return;
  if (kind === "untyped") guess(collector, unwrap(subject), "plain data");
  recordDeepRead(collector, subject, node);
  if (kind !== "untyped" && mayRunEffectfulConverter(analysis, type)) collector.opaque.push(node);
  for (const part of typesWithin(analysis, type).types) {
    const receiver = part === type.getNonNullableType() ? subject : undefined;
    const converters = part
      .getProperties()
      .filter(
        (each) => CONVERTERS.includes(each.name) || ["toPrimitive", "custom"].includes(wellKnownKeyOf(each) ?? ""),
      );
    const bodies = converters
      .flatMap((converter) => converter.declarations ?? [])
      .flatMap((each) => [each, ...overridesOf(analysis, each)])
      .map((each) =>
        ts.isPropertyAssignment(each) || ts.isPropertyDeclaration(each) ? (each.initializer ?? each) : each,
      );
    for (const body of bodies.filter(isFunction)) recordInvocation(collector, body, { receiver, args: [] }, node);
    if (kindOfType(analysis, part) === "object") recordOwnGetters(collector, part, { receiver, node });
  }
}

/** An object that is used as a key, or compared with `==`, is turned into a primitive. */
export function recordKey(collector: EffectCollector, key: ts.Expression, node: ts.Node): void {
  const kind = kindOf(collector.analysis, key);
  if (kind === "object" || kind === "array" || kind === "date") recordConversion(collector, key, node);
}
