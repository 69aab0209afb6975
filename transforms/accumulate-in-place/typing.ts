// Whether the statements that change an accumulator compile, as its copy did.
import {
  type Analysis,
  constantHolding,
  declarationOf,
  elementTypeOf,
  hasModifier,
  isEmptyArray,
  isFunctionValue,
  isJavaScript,
  kindOf,
  kindOfType,
  partsOf,
  referencesTo,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { adderOf } from "./copies.js";
import { type Addition, type Extension, keyOf, type Property } from "./extension.js";

export function canAdd(analysis: Analysis, { base, node, additions, container }: Extension): boolean {
  const { checker } = analysis;
  if (isJavaScript(base) || kindOf(analysis, base) === "untyped") return true;
  const type = checker.typeBelievingCasts(base);
  const element = elementTypeOf(analysis, type);
  if (!element || type.isUnion() || !type.getProperty(adderOf(container)) || checker.isTupleType(type)) return false;
  // `[...all, row]` may be wider than `all`, as under a cast or an untyped `reduce`. Then `all.push(row)` is an error.
  const fits = ({ kind, value }: Addition): boolean => {
    const own = checker.typeBelievingCasts(value);
    return checker.isAssignable((kind === "items" ? elementTypeOf(analysis, own) : own) ?? own, element);
  };
  const variable = declarationOf(analysis, base);
  // `let all = []` takes its type from what is added.
  const isEvolving =
    variable &&
    ts.isVariableDeclaration(variable) &&
    !variable.type &&
    !!variable.initializer &&
    ts.isArrayLiteralExpression(variable.initializer) &&
    isEmptyArray(variable.initializer);
  if (container === "map") return !ts.isAssertionExpression(node);
  return (!!isEvolving && !ts.isAssertionExpression(node)) || additions.every(fits);
}

function isReadonly(property: ts.Symbol): boolean {
  return property.declarations?.some((each) => hasModifier(each, ts.SyntaxKind.ReadonlyKeyword)) ?? false;
}

/** In a literal, a function or a class takes its name from the key. */
export function takesNameFromKey(value: ts.Expression): boolean {
  return isFunctionValue(unwrap(value)) || ts.isClassExpression(unwrap(value));
}

/** Whether `all[key] = value` compiles. Where it does not, `Object.assign` does. */
export function canAssign(
  analysis: Analysis,
  base: ts.Expression,
  property: Property,
  type = analysis.checker.typeBelievingCasts(base),
): boolean {
  const { checker } = analysis;
  if (takesNameFromKey(property.value)) return false;
  if (isJavaScript(base) || type.flags & ts.TypeFlags.Any) return true;
  if (type.isUnion() || /Readonly/.test(checker.typeToString(type))) return false;
  const key = keyOf(property);
  const keyType = key
    ? checker.typeBelievingCasts(key)
    : checker.stringLiteralType((property.name as ts.Identifier).text);
  const takes = (slot?: ts.Type): boolean =>
    slot !== undefined && checker.isAssignable(checker.typeBelievingCasts(property.value), slot);
  const [recordKey, recordValue] = type.aliasSymbol?.name === "Record" ? (type.aliasTypeArguments ?? []) : [];
  if (key && recordKey && checker.isAssignable(keyType, recordKey)) return takes(recordValue);
  return partsOf(analysis, keyType).every((part) => {
    const declared = part.isLiteral() ? type.getProperty(String(part.value)) : undefined;
    if (declared) return !isReadonly(declared) && takes(checker.typeOfSymbol(declared));
    const fits = ({ keyType: allowed }: ts.IndexInfo): boolean =>
      checker.isAssignable(part, allowed) ||
      (kindOfType(analysis, part) === "number" && !!(allowed.flags & ts.TypeFlags.String));
    const index = key && checker.indexSignaturesOf(type).find(fits);
    return !!index && !index.isReadonly && takes(index.type);
  });
}

/**
 * A result of type `{}` fits `Record<string, "on" | "off">`. That of `Object.fromEntries` has the values' own type,
 * widened, and may not.
 */
export function fitsWhereUsed(analysis: Analysis, result: ts.Expression, value: ts.Expression): boolean {
  const { checker } = analysis;
  const constant = constantHolding(result);
  const uses = constant && !constant.variable.type ? referencesTo(analysis, constant.variable) : [result];
  const held = checker.baseOfLiteral(checker.typeBelievingCasts(value));
  const slotsOf = (type: ts.Type): ts.Type[] => [
    ...checker.indexSignaturesOf(type).map((index) => index.type),
    ...type.getProperties().map((property) => checker.typeOfSymbol(property)),
  ];
  return uses
    .flatMap((use) => checker.contextualTypeBelievingCasts(use) ?? [])
    .flatMap((expected) => partsOf(analysis, expected).flatMap(slotsOf))
    .every((slot) => checker.isAssignable(held, slot));
}
